import { Column, TextPool } from '../base/series/column';
import type { EventOf } from '../formats/events';
import type { CpuRecord, CpuRun } from './cpu-time';
import { Lane, type LaneLabel, type Slice } from './lane';

export function cpuLabelOf(cpu: number): LaneLabel {
  return { id: `cpu${cpu}`, family: 'CPU', title: `cpu${cpu}`, isBoards: false };
}

/** The slices that end in a stretch of time, and the next, which may have begun in it. */
function slicesOf(lane: Lane, fromUs: number, toUs: number): [first: number, Slice[]] {
  const first = lane.indexAt(fromUs);
  return [first, lane.between(first, lane.indexAt(toUs) + 1)];
}

/** What ran on each CPU, and when each task was inside a CMA request. */
export class CpuTrack {
  private readonly cpus = new Map<number, { lane: Lane; leaves: Column }>();
  private readonly states = new TextPool();
  private readonly requests = new Lane({ id: 'cma', family: 'CMA', title: '', isBoards: false });

  get lanes(): Lane[] {
    return [...this.cpus].sort(([a], [b]) => a - b).map(([, { lane }]) => lane);
  }

  addRun(run: EventOf<'cpu.run'>): void {
    let cpu = this.cpus.get(run.cpu);
    if (!cpu) {
      cpu = { lane: new Lane(cpuLabelOf(run.cpu)), leaves: new Column() };
      this.cpus.set(run.cpu, cpu);
    }
    cpu.lane.add(run, undefined);
    cpu.leaves.push(this.states.numberOf(run.leaves));
  }

  addRequest({ timeUs, latencyUs, task }: EventOf<'cma.alloc'>): void {
    if (!latencyUs || this.cpus.size === 0) return;
    this.requests.add({ timeUs, runUs: latencyUs, waitUs: null, task }, undefined);
  }

  between(fromUs: number, toUs: number): CpuRecord {
    const runs = [...this.cpus].flatMap(([cpu, { lane, leaves }]) => {
      const [first, slices] = slicesOf(lane, fromUs, toUs);
      return slices.map(({ task = '', startUs, runUs, waitUs }, offset) => {
        const state = this.states.textOf(leaves.at(first + offset)) as CpuRun['leaves'];
        return { timeUs: startUs + runUs, cpu, task, runUs, waitUs, leaves: state };
      });
    });
    const [, requests] = slicesOf(this.requests, fromUs, toUs);
    return {
      runs,
      requests: requests.map(({ task, startUs, runUs }) => {
        return { timeUs: startUs + runUs, latencyUs: runUs, task };
      }),
    };
  }
}

import type { LedgerObject, Release } from '#core/capture/buffers/ledger';
import type { BenchEvent } from '#core/formats/events/index';
import type { GpuSpan } from '#core/formats/workload/gpu-rules';
import { AGENT_TASK } from '../../../agent/install';
import type { SceneProgram } from './scene-program';
import type { SceneRun } from './scene-run';

/** One open of lima: an address space, and the buffers in it. */
export interface GpuClient {
  name: string;
  fd: number;
  /** By handle, in the order of their making. */
  buffers: Map<number, GpuBuffer>;
}

/** A buffer keeps its address after it is freed, as a dangling pointer would. */
export interface GpuBuffer extends GpuSpan {
  client: GpuClient;
  handle: number;
  release: Release;
}

export function isOpen(buffer: GpuBuffer): boolean {
  return buffer.client.buffers.get(buffer.handle) === buffer;
}

export interface ActiveScene {
  client: string;
  run: SceneRun;
  /** The buffers that its step names. */
  buffers: GpuBuffer[];
}

/** The step, and its client, that a task on the board works for. */
interface JobOwner {
  client: string;
  step: number;
}

/** A trace writes "<...>" for a name that it has not seen yet. */
const TRACED_TASK = /^(.*)-(\d+)$/;
const UNKNOWN_NAME = '<...>';

/** What one run has done with the GPU so far. */
export class GpuState {
  readonly clients = new Map<string, GpuClient>();
  readonly scenes = new Set<ActiveScene>();
  /** The sizes of buffers that a board without lima could not make, for the scenes that name them. */
  readonly skippedBytes = new Map<string, number>();
  /** How often each dma-buf has been attached, which tells its holders apart. */
  readonly attachments = new WeakMap<LedgerObject, number>();
  program: SceneProgram | undefined;
  private readonly ownersByTask = new Map<string, JobOwner>();
  private readonly tasksByPid = new Map<number, string>();
  private provoked: { client: string; address: number } | undefined;

  /** Returns the process name under which this step's jobs are to be submitted. */
  nameSceneTask(owner: JobOwner): string {
    const task = `origen-s${owner.step}`;
    this.ownersByTask.set(task, owner);
    return task;
  }

  notePid(task: string, pid: number): void {
    this.tasksByPid.set(pid, task);
  }

  expectFault(owner: JobOwner, address: number): void {
    this.ownersByTask.set(AGENT_TASK, owner);
    this.provoked = { client: owner.client, address };
  }

  addScene(scene: ActiveScene): void {
    this.scenes.add(scene);
    const forget = () => this.scenes.delete(scene);
    scene.run.ended.then(forget, forget);
  }

  /** The kernel names a job by its task, and a fault not at all. This puts in the workload's names. */
  attribute(event: BenchEvent): BenchEvent {
    if (event.type === 'gpu.job' || event.type === 'gpu.wait') {
      const owner = this.ownerOf(event.task);
      if (!owner) return event;
      const named = { ...event, task: owner.client };
      return named.type === 'gpu.job' ? { ...named, step: owner.step } : named;
    }
    if (event.type === 'mmu.fault' || event.type === 'mmu.fault-update') {
      const isProvoked = event.mmu === 'mali' && event.address === this.provoked?.address;
      if (isProvoked) return { ...event, space: event.space ?? this.provoked!.client };
    }
    return event;
  }

  private ownerOf(tracedTask = ''): JobOwner | undefined {
    const [, name, pid] = TRACED_TASK.exec(tracedTask) ?? [];
    const task = name === UNKNOWN_NAME ? this.tasksByPid.get(Number(pid)) : name;
    return this.ownersByTask.get(task ?? '');
  }
}

import { RECORDER_NAME } from '#core/capture/cpu-time';
import type { EventOf } from '#core/formats/events/index';
import type { BoardAgent } from '../agent/board-agent';

type Run = EventOf<'cpu.run'>;

/** Lists the agent's process and those above it, of which one is the ssh server that carries it. */
const LIST_PIDS =
  'pid=$PPID; while [ "$pid" -gt 1 ]; do echo $pid; ' +
  'while read -r key value; do [ "$key" = PPid: ] && break; done </proc/$pid/status || exit; ' +
  'pid=$value; done';

/**
 * The agent and its ssh server, in the scheduler's trace. Sending the trace wakes them, which adds
 * to the trace. The filters end that loop: they pass only what some other task has a part in. Our
 * tasks then cannot be told from each other or from idling, but for while another task waits.
 */
export class OwnTasks {
  private readonly ownTask: RegExp;
  /** By CPU: when the last other task left it, and whether one of ours has left it since. */
  private readonly cpus = new Map<number, { leftUs: number; wasOurs: boolean }>();

  /** @param pids The agent's comes first. */
  constructor(private readonly pids: number[]) {
    this.ownTask = new RegExp(`-(?:${pids.join('|')})$`);
  }

  static async find(agent: BoardAgent): Promise<OwnTasks> {
    const pids: number[] = [];
    await agent.run(LIST_PIDS, (line) => /^\d+$/.test(line) && pids.push(Number(line)));
    return new OwnTasks(pids);
  }

  /** For sched_switch, or for a wake-up. Linux has no "!" in filters before 3.19. */
  filterFor(path: string): string {
    const isOther = (field: string) =>
      [0, ...this.pids].map((pid) => `${field} != ${pid}`).join(' && ');
    const isSwitch = path.endsWith('/sched_switch');
    return isSwitch ? `(${isOther('prev_pid')}) || (${isOther('next_pid')})` : isOther('pid');
  }

  /** What to keep of a run: none of ours, and another task's after the time that ours made it wait. */
  correct(run: Run): Run[] {
    const { cpu, timeUs, runUs, waitUs } = run;
    const { leftUs = -Infinity, wasOurs = false } = this.cpus.get(cpu) ?? {};
    const isOurs = this.ownTask.test(run.task);
    this.cpus.set(cpu, { leftUs: isOurs ? leftUs : timeUs, wasOurs: isOurs });
    if (isOurs) return [];
    const startUs = timeUs - runUs;
    const tookUs = wasOurs ? Math.round(Math.min(waitUs ?? 0, startUs - leftUs)) : 0;
    if (tookUs <= 0) return [run];
    const task = `${RECORDER_NAME}-${this.pids[0]}`;
    return [{ type: 'cpu.run', timeUs: startUs, cpu, task, runUs: tookUs, waitUs: null }, run];
  }
}

import { recall, remember } from '../../base/bounded-map';
import { detach } from '../../base/text/detach';
import type { EventOf, EventSink } from '../../formats/events';
import { elapsedUs } from '../time';
import type { TraceLine, TraceReader } from './trace-line';

/** As the kernel prints them, and as trace-cmd's plug-in does. A name may hold any character. */
const SWITCH =
  /^: +prev_comm=(.{0,64}?) prev_pid=(\d+) prev_prio=\S+ prev_state=(\S+) (?:==> )?next_comm=(.{0,64}?) next_pid=(\d+) /;
const SHORT_SWITCH = /^: +(.{0,64}?):(\d+) \[-?\d+\] (\S+) ==> (.{0,64}?):(\d+) \[-?\d+\]/;
const WAKE_UP = / pid=(\d+) prio=/;
const SHORT_WAKE_UP = /:(\d+) \[-?\d+\]/;

const IDLE_PID = 0;
/** The bits of a state that is printed as a number. Before 4.14 a state has NO_LOAD for "I". */
const STATE_BITS = { uninterruptible: 0x2, notRunnable: 0xff, noLoad: 0x400 };

const NO_WAKE_UPS =
  'The trace has task switches but no wake-ups, so a wait for the CPU after a sleep counts as ' +
  'part of that sleep. Trace sched_wakeup or sched_waking too.';

type Run = EventOf<'cpu.run'>;

/** The task on a CPU. */
interface Turn {
  pid: number;
  task: string;
  startUs: number;
  waitUs: number | null;
}

/** "R+" → runnable, "D|K" → blocked. An idle kernel thread is "I" or "D|N", and is not blocked. */
function stateOf(text: string): Run['leaves'] {
  // A stop under ptrace is the tracer's doing, and that may be our own follower of GPU buffers.
  if (text === 't') return undefined;
  const bits = Number(text);
  if (Number.isNaN(bits)) {
    if (text.startsWith('R')) return 'runnable';
    return text.includes('D') && !text.includes('N') ? 'blocked' : 'sleeping';
  }
  if (!(bits & STATE_BITS.notRunnable)) return 'runnable';
  return bits & STATE_BITS.uninterruptible && !(bits & STATE_BITS.noLoad) ? 'blocked' : 'sleeping';
}

/**
 * Makes one event of each turn that a task has on a CPU. A filter may have left switches out, so a
 * turn whose start is missing has no length, and one whose end is missing is not reported.
 */
export class CpuSwitchReader implements TraceReader {
  private readonly turns = new Map<number, Turn>();
  /** By pid: since when a task has wanted a CPU. Null while it has one. */
  private readonly runnableSinceUs = new Map<number, number | null>();
  /** By pid, so that a million turns share a few strings. */
  private readonly names = new Map<number, { comm: string; task: string }>();
  private sawSwitches = false;
  private sawWakeUps = false;

  constructor(private readonly onEvent: EventSink) {}

  forget(): void {
    this.turns.clear();
    this.runnableSinceUs.clear();
  }

  end(timeUs: number): void {
    for (const [cpu, { pid, task, startUs, waitUs }] of this.turns) {
      const runUs = elapsedUs(startUs, timeUs);
      if (pid !== IDLE_PID) this.onEvent({ type: 'cpu.run', timeUs, cpu, task, runUs, waitUs });
    }
    if (this.sawSwitches && !this.sawWakeUps) {
      const detail = NO_WAKE_UPS;
      this.onEvent({ type: 'source', timeUs, source: 'scheduler', present: false, detail });
    }
    this.sawSwitches = false;
    this.forget();
  }

  wake(line: TraceLine): boolean {
    const pid = Number((line.match(WAKE_UP) ?? line.match(SHORT_WAKE_UP))?.[1]);
    if (Number.isNaN(pid)) return false;
    this.sawWakeUps = true;
    // sched_wakeup follows sched_waking, and either may come for a task that has not yet slept.
    if (!this.runnableSinceUs.has(pid)) remember(this.runnableSinceUs, pid, line.timeUs);
    return true;
  }

  switch(line: TraceLine): boolean {
    const fields = line.match(SWITCH) ?? line.match(SHORT_SWITCH);
    const cpu = line.cpu();
    if (!fields || cpu === null) return false;
    const [, prevComm = '', prevPid, state = '', nextComm = '', nextPid] = fields;
    this.sawSwitches = true;
    this.endTurn(line, cpu, Number(prevPid), prevComm, stateOf(state));
    this.beginTurn(line.timeUs, cpu, Number(nextPid), nextComm);
    return true;
  }

  private endTurn(at: TraceLine, cpu: number, pid: number, comm: string, leaves: Run['leaves']) {
    const { timeUs, line } = at;
    const last = this.turns.get(cpu);
    const turn = last?.pid === pid ? last : undefined;
    if (last && !turn && this.runnableSinceUs.get(last.pid) === null) {
      this.runnableSinceUs.delete(last.pid);
    }
    if (pid === IDLE_PID) return;
    if (leaves === 'runnable') remember(this.runnableSinceUs, pid, timeUs);
    else this.runnableSinceUs.delete(pid);
    this.onEvent({
      type: 'cpu.run',
      timeUs,
      line,
      cpu,
      task: this.taskOf(pid, comm),
      runUs: turn ? elapsedUs(turn.startUs, timeUs) : 0,
      waitUs: turn?.waitUs ?? null,
      leaves,
    });
  }

  private beginTurn(startUs: number, cpu: number, pid: number, comm: string): void {
    const sinceUs = this.runnableSinceUs.get(pid) ?? null;
    const waitUs = sinceUs === null ? null : elapsedUs(sinceUs, startUs);
    remember(this.runnableSinceUs, pid, null);
    remember(this.turns, cpu, { pid, task: this.taskOf(pid, comm), startUs, waitUs });
  }

  private taskOf(pid: number, comm: string): string {
    if (this.names.get(pid)?.comm !== comm) this.names.delete(pid);
    const name = () => ({ comm: detach(comm), task: detach(`${comm}-${pid}`) });
    return recall(this.names, pid, name).task;
  }
}

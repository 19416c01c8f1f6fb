import { sum } from '../../base/sum';
import { US_PER_MS } from '../../base/units';
import {
  addTo,
  historyOf,
  rivalsDuring,
  spansBetween,
  TASK_STATES,
  type CpuRecord,
  type Span,
  type TaskState,
} from '../../capture/cpu-time';

/** A task's state at either end of a frame shows in its runs within this time of the frame. */
export const CPU_MARGIN_US = 250 * US_PER_MS;
/** One busy rival gets half of a CPU, give or take a time slice. Such a tie is the rival's doing. */
const TIE_SHARE = 0.75;

/** What the scheduler says of the time that frames spent in the program. */
export interface ProgramTime {
  /** They add up to that time, but for what the scheduler's events do not cover. */
  statesUs: Record<TaskState, number>;
  /** By task: the program's threads, with the time for which the frames waited for each. */
  threadsUs: Map<string, number>;
  /** By task: who had the CPU while a thread was runnable. */
  rivalsUs: Map<string, number>;
}

export function noStates(): Record<TaskState, number> {
  return { running: 0, runnable: 0, blocked: 0, sleeping: 0, cma: 0 };
}

export function largestStateOf(statesUs: Record<TaskState, number>): TaskState {
  const largest = TASK_STATES.reduce((a, b) => (statesUs[b] > statesUs[a] ? b : a));
  const isTie = largest === 'running' && statesUs.runnable >= TIE_SHARE * statesUs.running;
  return isTie ? 'runnable' : largest;
}

/** The key with the largest sum. */
export function largestOf<Key>(sums: Map<Key, number>): Key | undefined {
  return [...sums].sort(([, a], [, b]) => b - a)[0]?.[0];
}

function durationOf({ fromUs, toUs }: Span): number {
  return toUs - fromUs;
}

function isMostlyAsleep(spans: Span[]): boolean {
  const awake = spans.filter(({ state }) => state !== null && state !== 'sleeping');
  return 2 * sum(awake, durationOf) < sum(spans, durationOf);
}

/** Follows the threads that make one frame, and adds up the stretches that it is asked to explain. */
export class FrameThreads {
  private readonly histories = new Map<string, ReturnType<typeof historyOf>>();
  private readonly explained: Span[] = [];
  private readonly threadsUs = new Map<string, number>();

  constructor(private readonly record: CpuRecord) {}

  /** Since when a task had been waiting at this moment, if it was. */
  waitingSinceUs(task: string, timeUs: number): number | undefined {
    const span = this.historyOf(task)?.spans.find(({ toUs }) => toUs >= timeUs);
    return span?.state === 'sleeping' || span?.state === 'blocked' ? span.fromUs : undefined;
  }

  /**
   * What the first of the tasks did in a stretch. If that one slept, it waited for the next, as a
   * compositor does for its client.
   */
  explain(tasks: (string | undefined)[], fromUs: number, toUs: number): Span[] {
    const accounts = tasks.flatMap((task) => {
      const history = task && this.historyOf(task);
      return history ? [{ ...history, spans: spansBetween(history.spans, fromUs, toUs) }] : [];
    });
    const account = accounts.find(({ spans }) => !isMostlyAsleep(spans)) ?? accounts.at(-1);
    if (!account) return [{ fromUs, toUs, state: null }];
    addTo(this.threadsUs, account.task, toUs - fromUs);
    for (const span of account.spans) this.explained.push(span);
    return account.spans;
  }

  /** Null if none of the program's threads was seen. */
  total(): ProgramTime | null {
    const { explained, threadsUs } = this;
    if (threadsUs.size === 0) return null;
    const statesUs = noStates();
    for (const span of explained) if (span.state) statesUs[span.state] += durationOf(span);
    return { statesUs, threadsUs, rivalsUs: rivalsDuring(explained, this.record) };
  }

  private historyOf(task: string) {
    if (!this.histories.has(task)) this.histories.set(task, historyOf(task, this.record));
    return this.histories.get(task);
  }
}

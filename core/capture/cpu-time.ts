import { partitionPoint } from '../base/partition-point';
import type { EventOf } from '../formats/events';

export const TASK_STATES = ['running', 'runnable', 'blocked', 'sleeping', 'cma'] as const;
export type TaskState = (typeof TASK_STATES)[number];

/** The task that stands for the agent and its ssh server in a recording. */
export const RECORDER_NAME = 'origen-probe';

/** Times that differ by less do so only through subtraction. */
const ROUNDING_US = 0.01;

export type CpuRun = Omit<EventOf<'cpu.run'>, 'type' | 'line'>;
type CmaRequest = Pick<EventOf<'cma.alloc'>, 'timeUs' | 'latencyUs' | 'task'>;

/** What the scheduler and CMA told of some stretch of time. Each CPU's runs are in order. */
export interface CpuRecord {
  runs: CpuRun[];
  requests: CmaRequest[];
}

export interface Span {
  fromUs: number;
  toUs: number;
  /** Null where the record does not tell. */
  state: TaskState | null;
  /** The CPU that a runnable task waited for. */
  cpu?: number;
}

/** A task is known by its pid: its name may change, and a trace may print it as "<...>". */
function isSameTaskAs(task: string): (other: { task?: string }) => boolean {
  const pid = task.slice(task.lastIndexOf('-'));
  return (other) => other.task?.endsWith(pid) ?? false;
}

/** The spans from one moment to another, cut to fit. */
export function spansBetween(spans: Span[], fromUs: number, toUs: number): Span[] {
  return spans
    .filter((span) => span.toUs > fromUs && span.fromUs < toUs)
    .map((span) => ({
      ...span,
      fromUs: Math.max(fromUs, span.fromUs),
      toUs: Math.min(toUs, span.toUs),
    }));
}

/** What one task did, as spans that cover all time, and its name by the scheduler. Null if it never ran. */
export function historyOf(task: string, record: CpuRecord): { task: string; spans: Span[] } | null {
  const isOwn = isSameTaskAs(task);
  const runs = record.runs.filter(isOwn).sort((a, b) => a.timeUs - b.timeUs);
  if (runs.length === 0) return null;
  const spans = withRequests(spansOfRuns(runs), record.requests.filter(isOwn));
  return { task: runs.at(-1)!.task, spans };
}

function spansOfRuns(runs: CpuRun[]): Span[] {
  const spans: Span[] = [];
  let fromUs = -Infinity;
  const extendTo = (toUs: number, state: Span['state'], cpu?: number) => {
    if (toUs <= fromUs) return;
    spans.push({ fromUs, toUs, state, cpu });
    fromUs = toUs;
  };
  let last: CpuRun | undefined;
  for (const run of runs) {
    const startUs = run.timeUs - run.runUs;
    // A run of no length has lost its start, so the task was back on a CPU at some unknown time.
    const between = run.runUs > 0 ? (last?.leaves ?? null) : null;
    // A preempted task waits where it was, and a woken one where it will run.
    if (last && between === 'runnable') extendTo(startUs, between, last.cpu);
    extendTo(startUs - (run.waitUs ?? 0), between);
    extendTo(startUs, 'runnable', run.cpu);
    extendTo(run.timeUs, 'running');
    last = run;
  }
  extendTo(Infinity, last?.leaves ?? null, last?.cpu);
  return spans;
}

/** All the time within a CMA request is the request's, whether the task ran or waited. */
function withRequests(spans: Span[], requests: CmaRequest[]): Span[] {
  const result: Span[] = [];
  let next = 0;
  for (const span of spans) {
    for (let { fromUs } = span; fromUs < span.toUs;) {
      while (next < requests.length && requests[next]!.timeUs <= fromUs) next++;
      const { timeUs: endUs = Infinity, latencyUs } = requests[next] ?? {};
      const startUs = endUs - (latencyUs ?? 0);
      const isInside = startUs <= fromUs;
      const toUs = Math.min(span.toUs, isInside ? endUs : startUs);
      result.push({ ...span, fromUs, toUs, state: isInside ? 'cma' : span.state });
      fromUs = toUs;
    }
  }
  return result;
}

/** By task: for how long each had the CPU for which these spans waited. The spans are in order. */
export function rivalsDuring(spans: Span[], { runs }: CpuRecord): Map<string, number> {
  const waits = spans.filter(({ state }) => state === 'runnable');
  const rivalsUs = new Map<string, number>();
  for (const { task, cpu, timeUs, runUs } of runs) {
    const startUs = timeUs - runUs;
    let index = partitionPoint(waits.length, (at) => waits[at]!.toUs <= startUs);
    for (let wait = waits[index]; wait && wait.fromUs < timeUs; wait = waits[++index]) {
      const sharedUs = Math.min(timeUs, wait.toUs) - Math.max(startUs, wait.fromUs);
      if (wait.cpu === cpu && sharedUs >= ROUNDING_US) addTo(rivalsUs, task, sharedUs);
    }
  }
  return rivalsUs;
}

export function addTo<Key>(sums: Map<Key, number>, key: Key, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

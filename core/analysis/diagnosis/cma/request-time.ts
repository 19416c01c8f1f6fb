import { partitionPoint } from '../../../base/partition-point';
import { US_PER_MS } from '../../../base/units';
import {
  addTo,
  historyOf,
  rivalsDuring,
  spansBetween,
  type CpuRun,
  type Span,
} from '../../../capture/cpu-time';
import type { EventOf } from '../../../formats/events';
import { startUsOf } from '../../../formats/events/traits';

/** Six frames at 60 Hz. A range with nothing to migrate takes a few milliseconds. */
export const SLOW_REQUEST_US = 100 * US_PER_MS;
const WORKER_OF_ONE_CPU = /^kworker\/\d/;

/** The last three are the time around the migration, by what the scheduler says of it. */
export type Part =
  'lock' | 'retries' | 'migration' | 'preempted' | 'running' | 'blocked' | 'unknown';

/** A request gave up a range as busy, or ended. Either way it let go of CMA's lock. */
export interface Unlock {
  timeUs: number;
  task: string | undefined;
}

type Request = EventOf<'cma.alloc'>;

interface Phase {
  part: Part;
  toUs: number;
  /** For the lock, the task that let go of it last. */
  holder?: string | undefined;
}

/**
 * One mutex covers the clearing of a range. So if another task lets go of it while this request is
 * at a range, and before this one begins to migrate, this one has been waiting until then.
 */
function phasesOf(request: Request, unlocks: Unlock[]): Phase[] {
  const { timeUs, task, busyRetries, migrationDelayUs, migrationUs = 0 } = request;
  const startUs = startUsOf(request);
  const migrationStartUs = migrationDelayUs === undefined ? timeUs : startUs + migrationDelayUs;
  const phases: Phase[] = [];
  for (const unlock of unlocks) {
    if (unlock.timeUs <= startUs || unlock.timeUs > migrationStartUs) continue;
    // Older captures, and the simulator, do not say whose a busy range is.
    const isOwn = unlock.task === undefined || unlock.task === task;
    if (!isOwn) phases.push({ part: 'lock', toUs: unlock.timeUs, holder: unlock.task });
    else if (busyRetries) phases.push({ part: 'retries', toUs: unlock.timeUs });
  }
  return [
    ...phases,
    { part: 'unknown', toUs: migrationStartUs },
    { part: 'migration', toUs: migrationStartUs + migrationUs },
    { part: 'unknown', toUs: timeUs },
  ];
}

/**
 * Before migrating, a request waits for a worker on every CPU to drain that CPU's page lists. Where
 * the worker that ended such a wait had itself been waiting for its CPU, that is lost CPU too.
 */
function withWorkersWait(span: Span, runs: CpuRun[]): Span[] {
  if (span.state !== 'blocked') return [span];
  const middleUs = (span.fromUs + span.toUs) / 2;
  const worker = runs.findLast(({ task, timeUs, runUs, waitUs }) => {
    const startUs = timeUs - runUs;
    const hasWaited = startUs > middleUs && startUs - (waitUs ?? 0) < middleUs;
    return hasWaited && startUs <= span.toUs && WORKER_OF_ONE_CPU.test(task);
  });
  if (!worker) return [span];
  const toUs = worker.timeUs - worker.runUs;
  const fromUs = Math.max(span.fromUs, toUs - (worker.waitUs ?? 0));
  return [
    { ...span, toUs: fromUs },
    { fromUs, toUs, state: 'runnable', cpu: worker.cpu },
    { ...span, fromUs: toUs },
  ];
}

function partOf({ part }: Phase, { state }: Span): Part {
  if (state === 'runnable') return 'preempted';
  if (part !== 'unknown' || state === null) return part;
  return state === 'running' ? 'running' : 'blocked';
}

/** Where the time of a request went. */
export interface RequestTime {
  partsUs: Map<Part, number>;
  /** By task: whose requests held the lock meanwhile, and who had the CPU. */
  holdersUs: Map<string, number>;
  rivalsUs: Map<string, number>;
}

/** Both lists are in the order of time. */
export function splitRequest(request: Request, unlocks: Unlock[], allRuns: CpuRun[]): RequestTime {
  let fromUs = startUsOf(request);
  const runs = allRuns.slice(partitionPoint(allRuns.length, (at) => allRuns[at]!.timeUs < fromUs));
  const record = { runs, requests: [] };
  const history = request.task === undefined ? null : historyOf(request.task, record);
  // The task did finish its request, so the state in which it was last seen cannot have lasted.
  const known = history?.spans.slice(0, -1) ?? [];
  const states = [...known, { fromUs: known.at(-1)?.toUs ?? fromUs, toUs: Infinity, state: null }];
  const partsUs = new Map<Part, number>();
  const holdersUs = new Map<string, number>();
  const spans: Span[] = [];
  for (const phase of phasesOf(request, unlocks)) {
    if (phase.toUs <= fromUs) continue;
    const own = spansBetween(states, fromUs, phase.toUs);
    for (const span of phase.holder ? own : own.flatMap((one) => withWorkersWait(one, runs))) {
      const [part, us] = [partOf(phase, span), span.toUs - span.fromUs];
      addTo(partsUs, part, us);
      if (part === 'lock' && phase.holder) addTo(holdersUs, phase.holder, us);
      spans.push(span);
    }
    fromUs = phase.toUs;
  }
  return { partsUs, holdersUs, rivalsUs: rivalsDuring(spans, record) };
}

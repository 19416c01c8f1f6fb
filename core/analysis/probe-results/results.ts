import type { EventOf } from '../../formats/events';
import { groupBy, type Group } from '../../base/group-by';
import { Distribution } from '../../base/series/distribution';
import { US_PER_SECOND } from '../../base/units';

type Step = EventOf<'step'>;

/** In the order shown. Any other step is listed only if it failed, since these may depend on it. */
const PROBED_OPS = [
  ...['g2d.fill', 'g2d.copy', 'g2d.scale', 'g2d.blend', 'g2d.cmdlist', 'g2d.exec', 'g2d.events'],
  ...['gpu.scene', 'gpu.alloc', 'gpu.import'],
  ...['gem.create', 'dumb.create', 'heap.alloc', 'prime.export', 'prime.import'],
  ...['gem.mmap', 'fd.mmap', 'map.fill', 'map.check'],
];
const MAX_REASONS = 3;
const MAX_TIMINGS = 100;

export type ProbeVerdict = 'pass' | 'fail' | 'skipped';

/** The steps of one size and variant that succeeded. */
export interface SizeTiming {
  variant: string | null;
  bytes: number;
  count: number;
  medianUs: number;
  minUs: number;
  maxUs: number;
  /** At the median. Null if the clock saw no time pass. */
  bytesPerSecond: number | null;
}

export interface OperationResult {
  op: string;
  /** "fail" if any step failed, and "skipped" only if every step was skipped. */
  verdict: ProbeVerdict;
  counts: Record<ProbeVerdict, number>;
  /** How many of the steps that passed had their data read back. */
  verified: number;
  /** Failures first, and then the most frequent. */
  reasons: { verdict: ProbeVerdict; text: string; count: number }[];
  /** By variant and size. Of very many, the most frequent are kept. */
  timings: SizeTiming[];
  timingsLeftOut: number;
}

export function probeResults(steps: readonly Step[]): OperationResult[] {
  return groupBy(steps, ({ op }) => op)
    .map(resultOf)
    .filter(({ op, verdict }) => PROBED_OPS.includes(op) || verdict === 'fail')
    .sort((a, b) => compareOps(a.op, b.op));
}

/** A failed step of another kind comes first, as it is the likely cause of what follows. */
export function compareOps(a: string, b: string): number {
  return PROBED_OPS.indexOf(a) - PROBED_OPS.indexOf(b) || a.localeCompare(b);
}

export function compareTimings(a: SizeTiming, b: SizeTiming): number {
  return (a.variant ?? '').localeCompare(b.variant ?? '') || a.bytes - b.bytes;
}

function mostFrequentFirst(groups: Group<Step>[]): Group<Step>[] {
  return groups.sort((a, b) => b.length - a.length);
}

function verdictOf({ skipped, error, verified }: Step): ProbeVerdict {
  if (skipped) return 'skipped';
  return error || verified === false ? 'fail' : 'pass';
}

function reasonOf({ op, skipped, error }: Step): string {
  if (skipped) return skipped;
  if (error === 'ETIMEDOUT' && op.startsWith('g2d.')) {
    return 'The engine did not answer in time (ETIMEDOUT).';
  }
  if (error === 'ENODEV' && op === 'client.open') return 'There is no such DRM device (ENODEV).';
  if (error) return error;
  if (op === 'g2d.events') return 'The count of events was wrong.';
  return op.startsWith('g2d.') ? 'The pixels were wrong.' : 'The data read back was wrong.';
}

function resultOf(steps: Group<Step>): OperationResult {
  const those = (verdict: ProbeVerdict) => steps.filter((step) => verdictOf(step) === verdict);
  const [passed, failed, skipped] = [those('pass'), those('fail'), those('skipped')];
  const counts = { pass: passed.length, fail: failed.length, skipped: skipped.length };
  const reasons = [failed, skipped].flatMap((some) => mostFrequentFirst(groupBy(some, reasonOf)));
  const sized = passed.filter(({ bytes }) => bytes);
  const sizes = mostFrequentFirst(groupBy(sized, ({ variant, bytes }) => `${variant} ${bytes}`));
  return {
    op: steps[0].op,
    verdict: (['fail', 'pass'] as const).find((verdict) => counts[verdict] > 0) ?? 'skipped',
    counts,
    verified: passed.filter(({ verified }) => verified).length,
    reasons: reasons.slice(0, MAX_REASONS).map((same) => {
      return { verdict: verdictOf(same[0]), text: reasonOf(same[0]), count: same.length };
    }),
    timings: sizes.slice(0, MAX_TIMINGS).map(timingOf).sort(compareTimings),
    timingsLeftOut: Math.max(0, sizes.length - MAX_TIMINGS),
  };
}

function timingOf(steps: Group<Step>): SizeTiming {
  const { variant = null, bytes = 0 } = steps[0];
  const { p50, min, max } = new Distribution(steps.map((step) => step.durationUs)).statistics()!;
  return {
    variant,
    bytes,
    count: steps.length,
    medianUs: p50,
    minUs: min,
    maxUs: max,
    bytesPerSecond: p50 > 0 ? (bytes * US_PER_SECOND) / p50 : null,
  };
}

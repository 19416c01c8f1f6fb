import { marginOfDifference, mean } from '../../base/statistics';
import type { Tolerances } from '../../formats/tolerances';

export type Sides<Value> = Record<'left' | 'right', Value>;

/** How a measured figure differs, in percent of the left side's. Both are null if that is 0. */
export interface Change {
  percent: number | null;
  /** The interval reaches this far each way. Null also with one run a side. */
  marginPercent: number | null;
  /** Null with one run a side. */
  isWithinNoise: boolean | null;
}

export interface Check {
  group: 'run' | 'boot' | 'steps' | 'cma' | 'gpu' | 'faults';
  name: string;
  /** "reported" is not judged; "skipped" lacks data on a side. Neither fails a comparison. */
  status: 'passed' | 'failed' | 'reported' | 'skipped';
  left: number | null;
  right: number | null;
  unit: 'count' | 'pages' | 'us' | 'fps';
  detail: string;
  change?: Change | undefined;
  /** The change is beyond its limit, but within noise, or rests on values too few to show it. */
  isUnproven?: boolean;
  /** Where `left` and `right` are totals, but these rates were compared. */
  perSecond?: Sides<number>;
  /** The figure rests on few frames, jobs or requests: this many in the run that has fewest. */
  few?: { count: number; of: string };
}

export const NO_FIGURES = { left: null, right: null, unit: 'count' } as const;

/** A change this small comes from floating-point arithmetic. */
const ROUNDING_SHARE = 1e-9;

type Figure = number | null | undefined;
type Named = Pick<Check, 'group' | 'name' | 'unit'>;
type Subject = Named & Sides<Figure>;

/** A figure that varies from run to run. Each side has its value in each run. */
export interface Measure extends Named, Sides<Figure[]> {
  /** In percent of the left side's mean, but see `limitSeconds`. */
  limit: number | null;
  /** For a rate whose limit is a count: the time over which it is counted. */
  limitSeconds?: number;
  /** The direction in which any change is allowed. */
  allowed?: 'up' | 'down' | undefined;
  /** `showChange` asks the few values of one run a side whether they differ beyond chance. */
  few?: (NonNullable<Check['few']> & { showChange: () => boolean }) | undefined;
}

export function mapSides<From, To>(sides: Sides<From>, map: (side: From) => To): Sides<To> {
  return { left: map(sides.left), right: map(sides.right) };
}

export function known(figures: Figure[]): number[] {
  return figures.filter((figure) => typeof figure === 'number');
}

export function judge(difference: number, limit: number | null): Check['status'] {
  if (limit === null) return 'reported';
  return Math.abs(difference) <= limit ? 'passed' : 'failed';
}

export function limitNote(tolerance: keyof Tolerances, limit: number | null): string {
  return limit === null ? '' : ` (limit ${limit}, set by "${tolerance}")`;
}

/**
 * Takes each side's worst run, since a failure is never noise. Failures on one side are not excused
 * by the other side's having had no source for them.
 */
export function checkFailures(
  subject: Omit<Named, 'unit'> & Sides<Figure[]>,
  limit: number | null,
): Check {
  const worst = mapSides(subject, (runs) => (known(runs).length ? Math.max(...known(runs)) : null));
  const check = checkCount({ ...subject, ...worst, unit: 'count' }, limit);
  const count = check.left ?? check.right;
  return check.status === 'skipped' && count ? { ...check, status: judge(count, limit) } : check;
}

export function checkCount(subject: Subject, limit: number | null): Check {
  const { left = null, right = null } = subject;
  if (left === null || right === null) {
    const side = left === null ? 'left' : 'right';
    const detail = left === right ? 'neither side has it' : `the ${side} side does not have it`;
    return { ...subject, left, right, status: 'skipped', detail };
  }
  const change = left === right ? 'equal' : signed(right - left);
  const detail = limit === null ? change : `${change} (limit ${limit})`;
  return { ...subject, left, right, status: judge(right - left, limit), detail };
}

/** A change fails if it is beyond its limit, and the data show that it is more than chance. */
export function checkMeasure(measure: Measure): Check {
  const { group, name, unit, limit, limitSeconds, allowed, few } = measure;
  const runs = mapSides(measure, known);
  const { left, right } = mapSides(runs, (values) => (values.length ? mean(values) : null));
  const check = { group, name, unit, left, right };
  if (left === null || right === null) return checkCount(check, limit);

  const change = changeBetween(runs);
  const difference = limitSeconds
    ? Math.round((right - left) * limitSeconds)
    : (change.percent ?? Infinity);
  const isAllowed = allowed === (right > left ? 'up' : 'down');
  const status = judge(difference, isAllowed ? null : limit);
  const isUnproven = status === 'failed' && (change.isWithinNoise ?? (few && !few.showChange()));
  const remarks = [
    describeChange(change),
    few && `, rests on few ${few.of} (${few.count})`,
    limit !== null && !isAllowed && ` (limit ${rounded(limit)}${limitSeconds ? '' : '%'})`,
  ];
  return {
    ...check,
    status: isUnproven ? 'reported' : status,
    detail: remarks.filter(Boolean).join(''),
    change,
    ...(isUnproven && { isUnproven }),
    ...(few && { few: { count: few.count, of: few.of } }),
  };
}

function changeBetween({ left, right }: Sides<number[]>): Change {
  const base = mean(left);
  const difference = mean(right) - base;
  const margin = marginOfDifference(left, right);
  const inPercent = (amount: number) => {
    if (Math.abs(amount) <= ROUNDING_SHARE * Math.abs(base)) return 0;
    return base ? (100 * amount) / base : null;
  };
  return {
    percent: inPercent(difference),
    marginPercent: margin === null ? null : inPercent(margin),
    isWithinNoise: margin === null ? null : Math.abs(difference) <= margin,
  };
}

/** "-19.6%", "-19.6% ±1.2%" or "+1.2% ±3.4%, within noise". */
export function describeChange({ percent, marginPercent, isWithinNoise }: Change): string {
  if (percent === 0 && !marginPercent) return 'equal';
  const noise = isWithinNoise ? ', within noise' : '';
  if (percent === null) return `from 0${noise}`;
  if (marginPercent === null) return `${signed(percent)}%`;
  // Tenths mean nothing beside so wide an interval.
  const digits = marginPercent < 10 ? 1 : 0;
  return `${signed(percent, digits)}% ±${rounded(marginPercent, digits)}%${noise}`;
}

function rounded(value: number, digits = 1): number {
  return Number(value.toFixed(digits));
}

function signed(value: number, digits?: number): string {
  return `${value < 0 ? '-' : '+'}${rounded(Math.abs(value), digits)}`;
}

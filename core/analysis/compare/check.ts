import type { Tolerances } from '../../formats/tolerances';

export interface Check {
  group: 'run' | 'boot' | 'steps' | 'cma' | 'gpu' | 'faults';
  name: string;
  /** "reported" has no tolerance set; "skipped" lacks data on a side. Neither fails a comparison. */
  status: 'passed' | 'failed' | 'reported' | 'skipped';
  left: number | null;
  right: number | null;
  unit: 'count' | 'pages' | 'us';
  detail: string;
}

export const NO_FIGURES = { left: null, right: null, unit: 'count' } as const;

type Figure = number | null | undefined;
type Subject = Pick<Check, 'group' | 'name' | 'unit'> & { left: Figure; right: Figure };

export function judge(difference: number, limit: number | null): Check['status'] {
  if (limit === null) return 'reported';
  return Math.abs(difference) <= limit ? 'passed' : 'failed';
}

export function limitNote(tolerance: keyof Tolerances, limit: number | null): string {
  return limit === null ? '' : ` (limit ${limit}, set by "${tolerance}")`;
}

/** Failures on one side are not excused by the other side's having had no source for them. */
export function checkFailures(subject: Omit<Subject, 'unit'>, limit: number | null): Check {
  const check = checkFigure({ ...subject, unit: 'count' }, limit);
  const count = check.left ?? check.right;
  return check.status === 'skipped' && count ? { ...check, status: judge(count, limit) } : check;
}

/** The difference is in percent of the left figure, or else in the figures' own unit. */
export function checkFigure(subject: Subject, limit: number | null, inPercent = false): Check {
  const { left = null, right = null } = subject;
  if (left === null || right === null) {
    const side = left === null ? 'left' : 'right';
    const detail = left === right ? 'neither side has it' : `the ${side} side does not have it`;
    return { ...subject, left, right, status: 'skipped', detail };
  }
  let difference = right - left;
  if (inPercent && difference !== 0) difference = (100 * difference) / left;
  const suffix = inPercent ? '%' : '';
  const shown = Number.isFinite(difference)
    ? `${Number(difference.toFixed(1))}${suffix}`
    : 'from 0';
  const change = difference === 0 ? 'equal' : `${difference > 0 && left ? '+' : ''}${shown}`;
  const detail = limit === null ? change : `${change} (limit ${limit}${suffix})`;
  return { ...subject, left, right, status: judge(difference, limit), detail };
}

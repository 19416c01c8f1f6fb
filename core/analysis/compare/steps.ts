import { formatCount } from '../../base/units';
import type { CaptureModel } from '../../capture/model';
import type { EventOf } from '../../formats/events';
import { STEP_FIELDS, type StepField } from '../../formats/tolerances';
import type { StartComparison } from './start';

type StepResult = EventOf<'step'>;

const FIELD_WORDS: Record<StepField | 'op', string> = {
  op: 'operation',
  error: 'error',
  handle: 'handle',
  cmaUsedPages: 'CMA pages',
  cmaPage: 'first page',
  verified: 'verified',
};

/**
 * What one side could not measure, or did not carry out, is no difference.
 * @param offsetPages As in `StartComparison`: with it, changes are compared and not totals.
 */
export function differingFields(
  left: StepResult,
  right: StepResult,
  fields: readonly StepField[] = STEP_FIELDS,
  offsetPages: number | null = null,
): (StepField | 'op')[] {
  if (left.op !== right.op) return ['op'];
  if (left.skipped || right.skipped) return [];
  return fields.filter((field) => {
    if (field === 'cmaUsedPages' || field === 'cmaPage') {
      if (left.cmaUsedPages === null || right.cmaUsedPages === null) return false;
      if (field === 'cmaUsedPages')
        return right.cmaUsedPages - left.cmaUsedPages !== (offsetPages ?? 0);
      if (offsetPages !== null) return false;
    }
    return left[field] !== undefined && right[field] !== undefined && left[field] !== right[field];
  });
}

export interface StepComparison {
  compared: number;
  differing: number;
  /** The first step at which the two sides part. */
  first: { index: number; description: string } | null;
  /** Only where the two did not begin alike, or may not have. */
  start?: StartComparison;
  /** Why the steps that were compared are not the whole workload, if they are not. */
  shortfall?: string | undefined;
}

const ENDINGS = { failed: 'failed', panic: 'ended in a panic', cancelled: 'was cancelled' };

export function shortfallOf(left: CaptureModel, right: CaptureModel): string | undefined {
  const most = Math.max(left.steps.length, right.steps.length);
  const sentences = Object.entries({ left, right }).flatMap(([side, { steps, end }]) => {
    const ending = end && end.outcome !== 'done' && ENDINGS[end.outcome];
    if (!most || (!ending && steps.length === most)) return [];
    const count = `${steps.length < most ? `${steps.length} of ` : ''}${formatCount(most, 'step')}`;
    return `The ${side} run ${ending ? `${ending} after` : 'has'} ${count}.`;
  });
  return sentences.join(' ') || undefined;
}

export function compareSteps(
  left: readonly StepResult[],
  right: readonly StepResult[],
  fields?: readonly StepField[],
  start?: StartComparison,
): StepComparison {
  const compared = Math.min(left.length, right.length);
  const result: StepComparison = { compared, differing: 0, first: null, start };
  for (let index = 0; index < compared; index++) {
    const [a, b] = [left[index]!, right[index]!];
    const differences = differingFields(a, b, fields, start?.offsetPages);
    if (!differences.length) continue;
    result.differing++;
    result.first ??= {
      index,
      description: differences
        .map((field) => `${FIELD_WORDS[field]} ${a[field] ?? 'none'} against ${b[field] ?? 'none'}`)
        .join(', '),
    };
  }
  return result;
}

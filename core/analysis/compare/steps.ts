import type { EventOf } from '../../formats/events';
import { STEP_FIELDS, type StepField } from '../../formats/tolerances';

type StepResult = EventOf<'step'>;

const FIELD_WORDS: Record<StepField | 'op', string> = {
  op: 'operation',
  error: 'error',
  handle: 'handle',
  cmaUsedPages: 'CMA pages',
  cmaPage: 'first page',
  verified: 'verified',
};

/** What one side could not measure, or did not carry out, is no difference. */
export function differingFields(
  left: StepResult,
  right: StepResult,
  fields: readonly StepField[] = STEP_FIELDS,
): (StepField | 'op')[] {
  if (left.op !== right.op) return ['op'];
  if (left.skipped || right.skipped) return [];
  const bothSeeCma = left.cmaUsedPages !== null && right.cmaUsedPages !== null;
  return fields.filter((field) => {
    if (field.startsWith('cma') && !bothSeeCma) return false;
    return left[field] !== undefined && right[field] !== undefined && left[field] !== right[field];
  });
}

export interface StepComparison {
  compared: number;
  differing: number;
  /** The first step at which the two sides part. */
  first: { index: number; description: string } | null;
}

export function compareSteps(
  left: readonly StepResult[],
  right: readonly StepResult[],
  fields?: readonly StepField[],
): StepComparison {
  const compared = Math.min(left.length, right.length);
  const result: StepComparison = { compared, differing: 0, first: null };
  for (let index = 0; index < compared; index++) {
    const [a, b] = [left[index]!, right[index]!];
    const differences = differingFields(a, b, fields);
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

import type { Tolerances } from '../../formats/tolerances';
import type { Conclusions } from '../diagnosis/diagnosis';
import type { Finding } from '../diagnosis/finding';
import { countErrorLines } from '../diagnosis/verdict';
import { checkFigure, judge, type Check } from './check';

export type Diagnosed = Pick<Conclusions, 'findings' | 'errorLines'>;

/** Findings about what other checks count, each within a tolerance of its own. */
const COUNTED_ELSEWHERE =
  /^(?:fault|cma|leak|run|data)\.|^gpu\.timeout|^memory\.(?:dma-failed|atomic-pool)/;
const PANIC = 'Kernel panic';

function otherErrors({ findings }: Diagnosed): Finding[] {
  return findings.filter(({ severity, kind, evidence }) => {
    const hasPanic = evidence.some(({ text }) => text.startsWith(PANIC));
    return severity === 'error' && !COUNTED_ELSEWHERE.test(kind) && !hasPanic;
  });
}

function onlyIn(own: Finding[], others: Finding[]): Finding[] {
  return own.filter(({ kind }) => !others.some((other) => other.kind === kind));
}

/** An oops, a hung task or a dead card is an error in `analyze`, so it is a difference here too. */
export function checkOtherErrors(
  diagnosed: readonly [Diagnosed, Diagnosed],
  { otherErrors: limit }: Tolerances,
): Check[] {
  const [left, right] = [otherErrors(diagnosed[0]), otherErrors(diagnosed[1])];
  if (!left.length && !right.length) return [];
  const unmatched = [
    ...onlyIn(right, left).map(({ title }) => `on the right only: ${title}`),
    ...onlyIn(left, right).map(({ title }) => `on the left only: ${title}`),
  ];
  const limitNote = limit === null ? '' : ` (limit ${limit}, set by "otherErrors")`;
  return [
    {
      group: 'faults',
      name: 'other errors',
      unit: 'count',
      left: left.length,
      right: right.length,
      status: judge(unmatched.length, limit),
      detail: unmatched.length ? unmatched.join('; ') + limitNote : 'of the same kinds',
    },
  ];
}

/** Nothing says whether these matter, so they are shown and not judged. */
export function remarkOnErrorLines(diagnosed: readonly [Diagnosed, Diagnosed]): Check[] {
  const [left, right] = diagnosed.map(({ errorLines }) =>
    countErrorLines(errorLines, 'unexplained'),
  );
  if (left === right) return [];
  const name = 'unexplained error lines';
  return [checkFigure({ group: 'faults', name, unit: 'count', left, right }, null)];
}

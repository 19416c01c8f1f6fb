import { formatCount } from '../../base/units';
import { isAmong } from '../../formats/finding-kinds';
import type { Conclusions } from './diagnosis';
import { countErrorLines } from './verdict';

export const GATE_LEVELS = ['error', 'warning'] as const;
export type GateLevel = (typeof GATE_LEVELS)[number];

export interface Gate {
  failOn: GateLevel;
  /** "unjudged" is no pass: nothing failed, but a failure could have gone unseen. */
  outcome: 'passed' | 'failed' | 'unjudged';
  summary: string;
}

/**
 * Judges an input by itself, for a job that has no reference to compare with.
 * @param isRecognised The input is a kernel's log, a trace or a capture, and not just any text.
 */
export function judgeGate(
  conclusions: Conclusions,
  failOn: GateLevel,
  isRecognised: boolean,
): Gate {
  const { findings, verdict, errorLines } = conclusions;
  const gate = (outcome: Gate['outcome'], summary: string) => ({ failOn, outcome, summary });
  const level = failOn === 'error' ? 'of severity error' : 'of severity warning or error';
  const failing = findings.filter(({ severity }) => severity === 'error' || severity === failOn);
  const problems = failing.filter((finding) => !isAmong(finding, ['data']));
  if (problems.length) {
    return gate('failed', `Failed: ${formatCount(problems.length, 'finding')} ${level}.`);
  }
  const unexplained = countErrorLines(errorLines, 'unexplained');
  const lines = `${formatCount(unexplained, 'error line')} that no rule explains`;
  if (failOn === 'warning' && verdict.outcome === 'unexplained') {
    return gate('failed', `Failed: ${lines}.`);
  }
  if (!isRecognised) {
    return gate('unjudged', 'Not judged: this is not a kernel log, a trace or a capture.');
  }
  if (verdict.isIncomplete || failing.length) {
    const cause = 'the input is too little, has gaps, or ends before its boot does';
    return gate('unjudged', `Not judged: ${cause}.`);
  }
  return gate('passed', `Passed: no finding ${level}${unexplained ? `, but ${lines}` : ''}.`);
}

import { sum } from '../../base/sum';
import { listNames } from '../../base/text/wording';
import { formatCount } from '../../base/units';
import { isAmong } from '../../formats/finding-kinds';
import type { Boot } from '../boot/boot';
import type { Finding } from './finding';
import type { ErrorLine } from './log/error-line';

/** What a whole log, trace or capture comes to. */
export interface DiagnosisVerdict {
  /**
   * "problem": a finding names one. "unexplained": none does, but there are error lines that no rule
   * explains. "inconclusive": the input is too little, has gaps, or has errors that may be harmless.
   * "clear": none of these. A boot that completes may have notes and lesser lines.
   */
  outcome: 'problem' | 'unexplained' | 'inconclusive' | 'clear';
  summary: string;
  /** What the findings rest on: "120 lines of log", "4,000 GPU jobs". */
  read: string[];
  /** Parts of the input that were unread or missing, about which the findings say nothing. */
  notRead: string[];
  /** Whatever was found, more may have gone unseen: the input is too little, or has gaps. */
  isIncomplete?: boolean;
}

type Outcome = Pick<DiagnosisVerdict, 'outcome' | 'summary' | 'isIncomplete'>;

interface Input {
  isEmpty: boolean;
  hasDamage: boolean;
  isRunWithoutLog: boolean;
  /** The input is a cut, and there were failures in what it leaves out. */
  dropsFailures?: boolean;
}

export function countErrorLines(errorLines: ErrorLine[], status: ErrorLine['status']): number {
  return sum(errorLines, (one) => (one.status === status ? one.count : 0));
}

function countProblems(findings: Finding[]): string {
  const problems = findings.filter((finding) => !isAmong(finding, ['log', 'data']));
  const counts = (['error', 'warning'] as const).map((severity) => {
    const { length } = problems.filter((finding) => finding.severity === severity);
    return length ? formatCount(length, severity) : null;
  });
  return listNames(counts);
}

function whyInconclusive(findings: Finding[], boots: Boot[], input: Input): string | undefined {
  if (input.dropsFailures) return 'No problem was found in this cut, but it leaves out failures.';
  if (input.isEmpty) return 'There is too little here to judge.';
  if (input.hasDamage || findings.some((one) => isAmong(one, ['data.gap', 'data.damaged']))) {
    return 'No problem was found, but part of the data is missing.';
  }
  if (input.isRunWithoutLog) {
    return "The kernel's log could not be read, so a crash or a fault would have passed unseen.";
  }
  const last = boots.at(-1)?.verdict;
  if (last?.outcome !== 'unfinished') return undefined;
  return `No error was found, but the boot is not seen to finish. ${last.summary}.`;
}

type Found = { findings: Finding[]; errorLines: ErrorLine[]; boots: Boot[] };

export function judgeOutcome(found: Found, input: Input): Outcome {
  const isIncomplete = whyInconclusive(found.findings, found.boots, input) !== undefined;
  return { ...outcomeOf(found, input), ...(isIncomplete && { isIncomplete }) };
}

function outcomeOf({ findings, errorLines, boots }: Found, input: Input): Outcome {
  const problems = countProblems(findings);
  const count = countErrorLines(errorLines, 'unexplained');
  const unexplained = `${formatCount(count, 'error line')} that no rule explains`;
  if (problems) {
    return {
      outcome: 'problem',
      summary: `Found ${problems}${count ? `, and ${unexplained}` : ''}.`,
    };
  }
  if (errorLines.some(({ status, isLesser }) => status === 'unexplained' && !isLesser)) {
    return { outcome: 'unexplained', summary: `Found no known problem, but ${unexplained}.` };
  }
  const doubt = whyInconclusive(findings, boots, input);
  if (doubt) return { outcome: 'inconclusive', summary: doubt };
  // A driver that did not get a clock or a supply may have stayed down, however well the boot went.
  const isExcused =
    boots.at(-1)?.verdict.outcome === 'completed' &&
    !findings.some(({ kind }) => kind === 'probe.missing-resource');
  if (findings.length && countErrorLines(errorLines, 'explained') && !isExcused) {
    return { outcome: 'inconclusive', summary: 'Found only errors that are often harmless.' };
  }
  const notes = findings.length ? `, apart from ${formatCount(findings.length, 'note')}` : '';
  return { outcome: 'clear', summary: `No problem was found in what was read${notes}.` };
}

/** The sentences that stand under a verdict's summary. */
export function verdictDetails(verdict: DiagnosisVerdict, errorLines: ErrorLine[]): string[] {
  const routine = countErrorLines(errorLines, 'routine');
  const remark = formatCount(routine, 'line sounds like an error', 'lines sound like errors');
  return [
    ...(verdict.read.length ? [`Read: ${verdict.read.join('; ')}.`] : []),
    ...(verdict.notRead.length ? [`Not read: ${verdict.notRead.join('; ')}.`] : []),
    ...(routine ? [`${remark}, but healthy boards print the same.`] : []),
  ];
}

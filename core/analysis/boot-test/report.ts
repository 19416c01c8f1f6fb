import type { Boot } from '../boot/boot';
import type { BootComparison } from '../boot/compare-boots';
import type { Finding } from '../diagnosis/finding';

/** "broken-bench" says nothing of the kernel: it was never started, or could not be watched. */
export type BootOutcome = 'good' | 'bad' | 'broken-bench';

export interface BootJudgement {
  outcome: BootOutcome;
  /** Whole sentences. */
  summary: string;
}

export interface TestedBoot extends BootJudgement {
  /** Counted from 1 within a repeated test. */
  number: number;
  /** Null where the sequence failed before it came to the kernel, or no boot was seen. */
  boot: Boot | null;
  findings: Finding[];
  /** What `differences` compares with: the board's last good boot, or a file of the user's. */
  baseline: { path: string; startedAt: string | null; isLastGood: boolean } | null;
  differences: BootComparison | null;
  /** Null if it could not be saved. */
  capture: string | null;
}

/** Has the details of the boot that decides the test: the first bad one, or else the last. */
export interface BootReport extends TestedBoot {
  counts: { good: number; bad: number; brokenBench: number };
  boots: Pick<TestedBoot, 'number' | 'outcome' | 'summary' | 'capture'>[];
  /** Trouble with saving and comparing, which never changes an outcome. */
  problems: string[];
}

export function addToReport(
  report: BootReport | null,
  tested: TestedBoot,
  problems: string[],
): BootReport {
  const { number, outcome, summary, capture } = tested;
  const boots = [...(report?.boots ?? []), { number, outcome, summary, capture }];
  const count = (wanted: BootOutcome) => boots.filter((boot) => boot.outcome === wanted).length;
  return {
    ...(report?.outcome === 'bad' ? report : tested),
    counts: { good: count('good'), bad: count('bad'), brokenBench: count('broken-bench') },
    boots,
    problems: [...new Set([...(report?.problems ?? []), ...problems])],
  };
}

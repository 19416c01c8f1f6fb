import type { Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { errorLinesText, findingsText, verdictText } from '#core/analysis/diagnosis/finding-text';
import type { LongSummary } from '#core/analysis/summary';
import { summaryLines } from '#core/analysis/summary-text';
import { print, printLines } from '../output';

export function printSummary(summary: LongSummary): void {
  printLines(summaryLines(summary));
}

export function printConclusions(conclusions: Conclusions, withErrorLines: boolean): void {
  const { verdict, findings, errorLines } = conclusions;
  const parts = [
    verdictText(verdict, errorLines),
    findingsText(findings),
    withErrorLines ? errorLinesText(errorLines) : '',
  ];
  for (const part of parts.filter(Boolean)) {
    print();
    print(part);
  }
}

import type { Summary } from '#core/analysis/summary';
import type { Boot } from '#core/analysis/boot/boot';
import type { Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { errorLinesText, findingsText, verdictText } from '#core/analysis/diagnosis/finding-text';
import { formatBytes, formatCount, formatDuration } from '#core/base/units';
import { print } from '../output';

const LISTED_BOOTS = 5;

export function printSummary(summary: ReturnType<Summary['result']>): void {
  for (const { base, bytes } of summary.cmaRegions) {
    print(`CMA area of ${formatBytes(bytes)}${base ? ` at ${base}` : ''}`);
  }
  for (const [unit, { count, meanRunUs }] of Object.entries(summary.gpuJobs)) {
    print(`${formatCount(count, `${unit} job`)}, ${formatDuration(meanRunUs)} on average`);
  }
  const counts = [
    formatCount(summary.cmaFailures.length, 'CMA failure'),
    formatCount(summary.faults.length, 'MMU fault'),
    formatCount(summary.gpuTimeouts, 'GPU timeout'),
    formatCount(summary.panics, 'panic'),
  ];
  print(counts.join(', '));
}

export function printBoots(boots: Boot[]): void {
  for (const { number, facts, verdict, durationUs } of boots.slice(-LISTED_BOOTS)) {
    const name = boots.length > 1 ? `Boot ${number}` : 'Boot';
    const line = verdict.lastLine?.line;
    const end = [line && `line ${line}`, durationUs && formatDuration(durationUs)].filter(Boolean);
    print(`${name}: ${verdict.summary}${end.length ? ` (${end.join(', ')})` : ''}`);
    if (facts.kernel) print(`  Linux ${facts.kernel}`);
  }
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

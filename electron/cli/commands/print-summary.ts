import type { Summary } from '#core/analysis/summary';
import { formatBytes, formatCount, formatDuration } from '#core/units';
import { print } from '../output';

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

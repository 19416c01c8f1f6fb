import type { LongSummary } from '#core/analysis/summary';
import type { Boot } from '#core/analysis/boot/boot';
import type { Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { errorLinesText, findingsText, verdictText } from '#core/analysis/diagnosis/finding-text';
import type { FrameFigures, MemoryFigures } from '#core/capture/figures';
import type { CmaRequestFigures } from '#core/capture/cma-traffic';
import type { Statistics } from '#core/base/series/distribution';
import { listNames } from '#core/base/text/wording';
import { formatBytes, formatCount, formatDuration, formatPages } from '#core/base/units';
import { print } from '../output';

const LISTED_BOOTS = 5;
const TROUBLES = [
  ['cmaFailures', 'CMA failure'],
  ['faults', 'MMU fault'],
  ['gpuTimeouts', 'GPU timeout'],
  ['panics', 'panic'],
] as const;

export function printSummary(summary: LongSummary): void {
  for (const { base, bytes } of summary.cmaRegions) {
    print(`CMA area of ${formatBytes(bytes)}${base ? ` at ${base}` : ''}`);
  }
  for (const [unit, { count, meanRunUs }] of Object.entries(summary.gpuJobs)) {
    print(`${formatCount(count, `${unit} job`)}, ${formatDuration(meanRunUs)} on average`);
  }
  if (summary.gpuMemory?.mali) print(describeMemory('Mali', summary.gpuMemory.mali));
  if (summary.gpuMemory?.ump) print(describeMemory('UMP', summary.gpuMemory.ump));
  if (summary.frames) print(describeFrames(summary.frames));
  if (summary.fenceWaitUs) print(describeWaits('fence wait', summary.fenceWaitUs));
  if (summary.vsyncWaitUs) print(describeWaits('vsync wait', summary.vsyncWaitUs));
  if (summary.cmaRequests?.count) print(describeRequests(summary.cmaRequests));
  for (const { source, detail } of summary.silentSources) {
    print(`The source ${source} is present but silent. ${detail}`);
  }
  printTroubles(summary);
  if (summary.maliLogCaveat) print(summary.maliLogCaveat.text);
}

function printTroubles(summary: LongSummary): void {
  const counts = TROUBLES.filter(([key]) => !summary.notKnown?.includes(key)).map(([key, name]) => {
    const count = summary[key] ?? 0;
    return formatCount(typeof count === 'number' ? count : count.length, name);
  });
  if (counts.length) print(counts.join(', '));
  printNotKnown(summary);
}

export function printNotKnown({ notKnown = [] }: Pick<LongSummary, 'notKnown'>): void {
  const names = TROUBLES.filter(([key]) => notKnown.includes(key)).map(([, name]) => `${name}s`);
  if (names.length) print(`${listNames(names)}: not known`);
}

function describeMemory(name: string, { firstBytes, peakBytes, lastBytes }: MemoryFigures): string {
  const [first, peak, last] = [firstBytes, peakBytes, lastBytes].map((bytes) => formatBytes(bytes));
  return `${name} memory: ${first} at first, a peak of ${peak}, ${last} at the end`;
}

function describeFrames({ count, fps, frameUs, missedVsyncs }: FrameFigures): string {
  const parts = [
    formatCount(count, 'frame') + (fps ? ` at ${fps.toFixed(1)} fps` : ''),
    frameUs && `p50 ${formatDuration(frameUs.p50)}, p99 ${formatDuration(frameUs.p99)}`,
    missedVsyncs !== null && formatCount(missedVsyncs, 'missed vsync'),
  ];
  return parts.filter(Boolean).join(', ');
}

function describeWaits(kind: string, { count, mean }: Statistics): string {
  return `${formatCount(count, kind)}, ${formatDuration(mean)} on average`;
}

function describeRequests({ count, latencyUs, peakPages, isPeakWhole }: CmaRequestFigures): string {
  const parts = [
    formatCount(count, 'CMA request'),
    latencyUs && `${formatDuration(latencyUs.mean)} on average`,
    `a peak of ${formatPages(peakPages)}${isPeakWhole ? '' : ' beyond what was held before'}`,
  ];
  return parts.filter(Boolean).join(', ');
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

import type { Statistics } from '../base/series/distribution';
import { listNames } from '../base/text/wording';
import { formatBytes, formatCount, formatDuration, formatPages } from '../base/units';
import type { CmaRequestFigures } from '../capture/cma-traffic';
import { describeCut } from '../capture/coverage';
import type { FrameFigures, MemoryFigures } from '../capture/figures';
import type { Boot } from './boot/boot';
import { rankingLines } from './boot/initcall-text';
import { holderLines } from './holders-text';
import type { LongSummary } from './summary';

const LISTED_BOOTS = 5;
const TROUBLES = [
  ['cmaFailures', 'CMA failure'],
  ['faults', 'MMU fault'],
  ['gpuTimeouts', 'GPU timeout'],
  ['panics', 'panic'],
] as const;

export function* summaryLines(summary: LongSummary): Generator<string> {
  if (summary.cut) yield `This is ${describeCut(summary.cut)}.`;
  for (const { base, bytes } of summary.cmaRegions) {
    yield `CMA area of ${formatBytes(bytes)}${base ? ` at ${base}` : ''}`;
  }
  for (const [unit, { count, meanRunUs }] of Object.entries(summary.gpuJobs)) {
    yield `${formatCount(count, `${unit} job`)}, ${formatDuration(meanRunUs)} on average`;
  }
  if (summary.gpuMemory?.mali) yield describeMemory('Mali', summary.gpuMemory.mali);
  if (summary.gpuMemory?.ump) yield describeMemory('UMP', summary.gpuMemory.ump);
  if (summary.frames) yield describeFrames(summary.frames);
  if (summary.fenceWaitUs) yield describeWaits('fence wait', summary.fenceWaitUs);
  if (summary.vsyncWaitUs) yield describeWaits('vsync wait', summary.vsyncWaitUs);
  if (summary.cmaRequests?.count) yield describeRequests(summary.cmaRequests);
  yield* holderLines(summary);
  for (const { source, detail } of summary.silentSources) {
    yield `The source ${source} is present but silent. ${detail}`;
  }
  yield* troubleLines(summary);
  if (summary.maliLogCaveat) yield summary.maliLogCaveat.text;
}

function* troubleLines(summary: LongSummary): Generator<string> {
  const counts = TROUBLES.filter(([key]) => !summary.notKnown?.includes(key)).map(([key, name]) => {
    const count = summary[key] ?? 0;
    return formatCount(typeof count === 'number' ? count : count.length, name);
  });
  if (counts.length) yield counts.join(', ');
  yield* notKnownLines(summary);
}

export function* notKnownLines({
  notKnown = [],
}: Pick<LongSummary, 'notKnown'>): Generator<string> {
  const names = TROUBLES.filter(([key]) => notKnown.includes(key)).map(([, name]) => `${name}s`);
  if (names.length) yield `${listNames(names)}: not known`;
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

export function* bootLines(boots: Boot[]): Generator<string> {
  for (const { number, facts, verdict, durationUs } of boots.slice(-LISTED_BOOTS)) {
    const name = boots.length > 1 ? `Boot ${number}` : 'Boot';
    const line = verdict.lastLine?.line;
    const end = [line && `line ${line}`, durationUs && formatDuration(durationUs)].filter(Boolean);
    yield `${name}: ${verdict.summary}${end.length ? ` (${end.join(', ')})` : ''}`;
    if (facts.kernel) yield `  Linux ${facts.kernel}`;
  }
}

/** Of the last boot that had `initcall_debug`. Empty if none had. */
export function initcallText(boots: Boot[]): string {
  const boot = boots.findLast(({ initcalls }) => initcalls);
  if (!boot?.initcalls) return '';
  const heading = boots.length > 1 ? [`In boot ${boot.number}:`] : [];
  return [...heading, ...rankingLines(boot.initcalls)].join('\n');
}

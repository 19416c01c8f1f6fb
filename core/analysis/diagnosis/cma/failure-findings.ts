import { quoteAt, type Quote } from '../../evidence/quote';
import type { HeldRun } from '../../../capture/cma-areas';
import {
  formatBytes,
  formatCount,
  formatHex,
  formatPages,
  MIB,
  PAGE_BYTES,
  US_PER_SECOND,
} from '../../../base/units';
import { about, type Cause, type Evidence, type Finding } from '../finding';
import { groupBy, type Group } from '../../../base/group-by';
import { listNames, sentences, times } from '../../../base/text/wording';
import { isFromHeapOf, namesAtomicPool } from '../../../reading/messages/memory-lines';
import { causeOfFailure, PINNED_ACTIONS, type Failure } from './causes';

/** The page allocator's largest block, and so the most that can fall back to it. */
const MAX_FALLBACK_PAGES = (4 * MIB) / PAGE_BYTES;
const SAME_MOMENT_US = 2 * US_PER_SECOND;

/** A driver's own message that it got no DMA memory. */
export interface ReportedFailure {
  boot: number;
  quote: Quote;
  timeUs: number;
  device: string | null;
  bytes: number | null;
  /** The busy ranges that came just before it: how many, and the first. */
  busy?: { count: number; quote: Quote } | undefined;
}

export function isSameMoment(a: { timeUs: number }, b: { timeUs: number }): boolean {
  return Math.abs(a.timeUs - b.timeUs) <= SAME_MOMENT_US;
}

function isAbout(complaint: ReportedFailure, failure: Failure): boolean {
  return complaint.boot === failure.boot && isSameMoment(complaint, failure);
}

function nameRuns(runs: HeldRun[]): string {
  return listNames(
    runs.map(({ label, owner, page, pages }) => {
      return `${label ?? owner ?? 'a buffer'} (${formatPages(pages)} at ${formatHex(page * PAGE_BYTES)})`;
    }),
  );
}

function whatWasInTheWay({ room, timeUs, blame }: Failure, { kind }: Cause): Evidence[] {
  if (kind === 'cma.pinned') return blame?.evidence ?? [];
  if (kind === 'cma.too-small' && room.heldCount) {
    const text = `Buffers in the area: ${room.heldCount}. The largest: ${nameRuns(room.largest)}`;
    return [quoteAt({ timeUs }, text)];
  }
  const isFragmented = kind === 'cma.fragmented' || kind === 'cma.misaligned';
  if (!isFragmented || !room.inTheWay.length) return [];
  return [{ timeUs, text: `Least to free, to make room: ${nameRuns(room.inTheWay)}` }];
}

/** The processes that a failure is about, in place of its area. */
function pinnersOf(failure: Failure): string[] {
  const { blame } = failure;
  const isNamed = blame && !blame.isWorkload && causeOfFailure(failure).kind === 'cma.pinned';
  return isNamed ? blame.processes.toSorted() : [];
}

/** A title gives the first request's size, so its end must not lend that size to the others. */
function describeRepeats(failures: Group<Failure>): { titleEnd: string; sizes: string | false } {
  const sizes = new Set(failures.map(({ pages }) => formatPages(pages)));
  if (sizes.size === 1) return { titleEnd: times(failures.length), sizes: false };
  return {
    titleEnd: ` (the first of ${formatCount(failures.length, 'request')})`,
    sizes: `The requests were for ${listNames([...sizes])}.`,
  };
}

/** The DMA layer tries ordinary pages after CMA, but a dma-buf heap asks CMA alone. */
function describeHeap(failures: Group<Failure>): string | false {
  if (failures.some(({ caller }) => caller === 'heap')) {
    return 'It came through a dma-buf heap, which never falls back, so the caller got nothing.';
  }
  const isHeapInUse = failures.some(({ area, bufferKinds }) =>
    [...bufferKinds].some((kind) => isFromHeapOf(area, kind)),
  );
  return (
    isHeapInUse &&
    "Programs use this area's dma-buf heap, which never falls back: a caller that it refuses gets nothing."
  );
}

function fellBack(failures: Group<Failure>): Finding {
  const [first] = failures;
  const { titleEnd, sizes } = describeRepeats(failures);
  return {
    kind: 'cma.fell-back',
    subject: first.area ?? 'cma',
    severity: 'info',
    confidence: first.isTraced ? 'certain' : 'likely',
    title: `CMA refused ${formatPages(first.pages)}, but ordinary pages served it${titleEnd}`,
    explanation: sentences(
      'Harmless so far: the kernel logs "alloc failed", yet the caller got its memory from the ' +
        'page allocator. That works only for small buffers, and while memory is not fragmented.',
      `${causeOfFailure(first).title}.`,
      sizes,
    ),
    evidence: [first.quote],
    actions: ['These requests need no fix. A larger area would stop the message.'],
  };
}

function failed(failures: Group<Failure>, complaints: ReportedFailure[]): Finding {
  const [first] = failures;
  const { titleEnd, sizes } = describeRepeats(failures);
  const cause = causeOfFailure(first);
  const own = complaints.filter((one) => failures.some((failure) => isAbout(one, failure)));
  const heap = describeHeap(failures);
  const mayHaveFallenBack =
    !own.length &&
    !heap &&
    failures.every(
      (one) =>
        one.caller === 'atomic pool' || (one.pages <= MAX_FALLBACK_PAGES && one.fellBack !== false),
    );
  const devices = listNames(own.map(({ device }) => device));
  const last = failures.length > 1 ? [failures.at(-1)!.quote] : [];
  const isForPool = failures.every((one) => one.caller === 'atomic pool');
  const severity = mayHaveFallenBack || isForPool ? 'warning' : 'error';
  return {
    ...cause,
    ...about(pinnersOf(first), first.area ?? 'cma'),
    severity: cause.kind === 'cma.interrupted' ? 'info' : severity,
    title: cause.title + titleEnd,
    explanation: sentences(
      cause.explanation,
      first.error === 'EBUSY' &&
        !['cma.pinned', 'cma.unexplained'].includes(cause.kind) &&
        'The -16 (EBUSY) does not mean pinned pages here: recent kernels also say it for no hole.',
      sizes,
      devices && `It left ${devices} without a buffer.`,
      isForPool && 'It seems to have been for an atomic DMA pool, which was then set up anyway.',
      !isForPool && heap,
      mayHaveFallenBack &&
        !isForPool &&
        'No driver complains. A driver may have been served from ordinary pages instead, but a program that asked a dma-buf heap got nothing.',
    ),
    actions: isForPool
      ? ['Lower coherent_pool=, or raise cma=, to end the message.']
      : cause.actions,
    evidence: [
      first.quote,
      ...whatWasInTheWay(first, cause),
      ...own.slice(0, 1).map(({ quote }) => quote),
      ...last,
    ],
  };
}

function unexplainedComplaint(complaints: Group<ReportedFailure>): Finding {
  const [{ device, bytes, quote }] = complaints;
  const common = {
    subject: device ?? 'kernel',
    severity: 'error',
    evidence: [quote],
  } satisfies Partial<Finding>;
  if (namesAtomicPool(quote.text)) {
    return {
      ...common,
      kind: 'memory.atomic-pool',
      confidence: 'certain',
      title: 'The atomic DMA pool is too small, or missing',
      explanation: 'DMA allocations that cannot sleep come from a pool that is set aside at boot.',
      actions: ['Set coherent_pool=, to 1M for a start, and see that CMA has room for it.'],
    };
  }
  const size = bytes === null ? '' : ` for ${formatBytes(bytes)}`;
  const afterBusy = complaints.find(({ busy }) => busy);
  if (afterBusy?.busy) {
    return {
      ...common,
      kind: 'cma.pinned',
      confidence: 'likely',
      title: `Pinned pages kept CMA from serving ${device ?? 'a driver'}${times(complaints.length)}`,
      explanation:
        `CMA tried ${formatCount(afterBusy.busy.count, 'range')}, found pages in each that it ` +
        'could not move out, and then the driver got no memory.',
      evidence: [afterBusy.busy.quote, afterBusy.quote],
      actions: PINNED_ACTIONS,
    };
  }
  return {
    ...common,
    kind: 'memory.dma-failed',
    confidence: 'possible',
    title: `${device ?? 'A driver'} got no DMA memory${size}${times(complaints.length)}`,
    explanation:
      'CMA itself reports no failure. It may still be the cause: old kernels print none, nor do ' +
      'newer ones for a request larger than the area. Or the device has a pool of its own, or ' +
      'its IOMMU has run out of addresses.',
    actions: [
      "Compare the size with CmaTotal in /proc/meminfo, and with the device's memory-region.",
      'Watch cma_alloc_fail in /proc/vmstat, or trace cma:*, while it happens again.',
    ],
  };
}

export function failureFindings(failures: Failure[], complaints: ReportedFailure[]): Finding[] {
  const keyOf = (one: Failure) =>
    [one.area, ...(one.fellBack ? [] : [causeOfFailure(one).kind, ...pinnersOf(one)])].join(' ');
  const refused = failures.filter((one) => !one.fellBack);
  const isExplained = (one: ReportedFailure) => refused.some((failure) => isAbout(one, failure));
  const unexplained = groupBy(complaints, ({ boot, device }) => `${boot} ${device}`).filter(
    (group) => !group.some(isExplained),
  );
  const alike = groupBy(
    unexplained,
    (group) => `${group[0].device} ${unexplainedComplaint(group).kind}`,
  );
  return [
    ...groupBy(failures, keyOf).map((group) =>
      group[0].fellBack ? fellBack(group) : failed(group, complaints),
    ),
    ...alike.map(([first, ...later]) => unexplainedComplaint([...first, ...later.flat()])),
  ];
}

import { groupBy } from '../../../base/group-by';
import { listNames, sentences } from '../../../base/text/wording';
import {
  formatBytes,
  formatCount,
  formatHex,
  PAGE_BYTES,
  US_PER_SECOND,
} from '../../../base/units';
import type { EventOf } from '../../../formats/events';
import type { PinSuspect, StuckPage } from '../../../formats/events/memory';
import { quoteAt } from '../../evidence/quote';
import { processOf, type Evidence, type Finding } from '../finding';
import { describeCallers } from './page-owners';

/** Without a trace, some of the pages found are strays. A pinner has at least this share of all. */
const MIN_UNTRACED_SHARE = { withMeans: 0.25, without: 0.75 };
const MIN_UNTRACED_PAGES = 4;
const QUOTED_GROUPS = 4;
/** For this long a scan also explains the slow requests after it, which then cause no new one. */
export const SCAN_LIFE_US = 10 * US_PER_SECOND;

const FIND_OWNER =
  'Boot with page_owner=on (CONFIG_PAGE_OWNER) and record again, to see who allocated the pages.';

const USES: Record<StuckPage['use'], string> = {
  free: 'free again',
  anonymous: 'anonymous memory',
  shmem: 'shared memory',
  file: 'page cache',
  kernel: "the kernel's own",
};

export type PinScan = EventOf<'cma.pins'>;

/** Whom a scan ties the stuck pages to. */
export interface Blame {
  /** Their names. Empty where the pages cannot be tied to a process. */
  processes: string[];
  /** The pages are a workload's own, whose process has no name that a simulation shares. */
  isWorkload?: boolean;
  /** Of the names. */
  confidence?: Finding['confidence'];
  explanation: string;
  evidence: Evidence[];
  actions: string[];
}

/** The scan, cut down to one request's pages. Null if it looked at none of them. */
export function scanOf(stuckPfns: Iterable<number> | undefined, scan: PinScan): PinScan | null {
  if (scan.reason !== undefined) return scan;
  if (!scan.isTraced || !stuckPfns) return scan.isTraced === Boolean(stuckPfns) ? scan : null;
  const pfns = new Set(stuckPfns);
  const stuckPages = scan.stuckPages.filter(({ pfn }) => pfns.has(pfn));
  return stuckPages.length ? { ...scan, stuckPages } : null;
}

function hasMeans({ unreadPipeBytes, pinnedBytes }: PinSuspect): boolean {
  return unreadPipeBytes > 0 || pinnedBytes > 0;
}

function taskOf({ process, pid }: PinSuspect): string {
  return `${process}-${pid}`;
}

function mappersOf(page: StuckPage, { suspects }: PinScan): PinSuspect[] {
  return suspects.filter(({ pid }) => page.mappedBy.includes(pid));
}

/**
 * The kernel does not record who pins a page, and mapping one does not pin it. But anonymous memory
 * can be pinned only through a process that has it, while anyone can pin a file's pages.
 */
function pinnersOf(page: StuckPage, scan: PinScan): string[] {
  if (page.use === 'free' || page.use === 'kernel' || page.isUnderIo) return [];
  const mappers = mappersOf(page, scan);
  const equipped = mappers.filter(hasMeans);
  if (equipped.length) return equipped.map(({ process }) => process);

  // Once pins have been let go, the page may have become anyone's.
  if (scan.stuckPages.some(({ use }) => use === 'free')) return [];
  if (!scan.isTraced && scan.suspects.some(hasMeans)) return [];
  const names = [...new Set(mappers.map(({ process }) => process))];
  if (page.use === 'shmem') return names.length === 1 && !scan.suspects.some(hasMeans) ? names : [];
  if (page.use !== 'anonymous' || names.length > 1) return [];
  const maker = page.allocation?.task;
  return names.length || !maker ? names : [processOf(maker)];
}

function describeMeans(suspect: PinSuspect): string {
  const { unreadPipeBytes, pinnedBytes } = suspect;
  const means = listNames([
    unreadPipeBytes ? `${formatBytes(unreadPipeBytes)} unread in pipes` : null,
    pinnedBytes ? `a VmPin of ${formatBytes(pinnedBytes)}` : null,
  ]);
  return `${taskOf(suspect)} has ${means}`;
}

function describePage(page: StuckPage, scan: PinScan): string {
  if (page.use === 'free') return USES.free;
  const mappers = listNames(mappersOf(page, scan).map(taskOf)) || 'no process';
  return `${USES[page.use]}${page.isUnderIo ? ' under I/O' : ''}, mapped by ${mappers}`;
}

function evidenceOf(scan: PinScan, shown: PinSuspect[]): Evidence[] {
  const groups = groupBy(scan.stuckPages, (page) => describePage(page, scan));
  const pages = groups
    .sort((a, b) => b.length - a.length)
    .slice(0, QUOTED_GROUPS)
    .map((group) => {
      const count = formatCount(group.length, scan.isTraced ? 'stuck page' : 'leftover page');
      const address = formatHex(group[0].pfn * PAGE_BYTES);
      return `${count}${group.length > 1 ? ', the first' : ''} at ${address}: ${describePage(group[0], scan)}`;
    });
  const allocation = scan.stuckPages.find((page) => page.allocation)?.allocation;
  const owner = allocation && `page_owner: ${describeCallers(allocation)}`;
  const means = shown.slice(0, QUOTED_GROUPS).map(describeMeans);
  return [...pages, ...means, ...(owner ? [owner] : [])].map((text) => quoteAt(scan, text));
}

function whyUntied({ stuckPages, isTraced, reason, suspects }: PinScan): string {
  if (reason !== undefined) return `Whose they are is not known: ${reason}.`;
  const held = stuckPages.filter(({ use }) => use !== 'free');
  if (isTraced && held.length < stuckPages.length) {
    return 'Pages were free again when the board was looked at, so the pin was a short one.';
  }
  if (isTraced && held.every(({ isUnderIo }) => isUnderIo)) {
    return "The pages were under I/O, or had a file system's buffers, which names no process.";
  }
  const equipped = suspects.filter(hasMeans).map(({ process }) => process);
  return sentences(
    'The pin cannot be tied to a process.',
    !isTraced && 'No trace of page_isolation:test_pages_isolated tells which pages were stuck.',
    isTraced && held.every(({ mappedBy }) => !mappedBy.length) && 'None maps the pages.',
    equipped.length > 0 &&
      `${listNames(equipped)} could pin pages, but nothing shows that these are the ones.`,
  );
}

function waysToTie({ stuckPages, suspects }: PinScan): string[] {
  if (stuckPages.every(({ use }) => use === 'free')) return [];
  const equipped = listNames(suspects.filter(hasMeans).map(({ process }) => process));
  const hasOwner = stuckPages.some(({ allocation }) => allocation);
  return [
    ...(equipped ? [`Stop ${equipped}, and see whether the request is then served.`] : []),
    ...(hasOwner ? [] : [FIND_OWNER]),
  ];
}

function confidenceOf({ isTraced, stuckPages }: PinScan, named: PinSuspect[]): Blame['confidence'] {
  const showsMeans = named.length > 0 && named.every(hasMeans);
  if (!isTraced) return showsMeans ? 'likely' : 'possible';
  const isPrivate = ({ use, mappedBy }: StuckPage) => use === 'anonymous' && mappedBy.length === 1;
  return showsMeans && stuckPages.every(isPrivate) ? 'certain' : 'likely';
}

export function blameFor(scan: PinScan): Blame {
  const { stuckPages, suspects, isTraced } = scan;
  const tied = stuckPages.flatMap((page) => [...new Set(pinnersOf(page, scan))]);
  const share = MIN_UNTRACED_SHARE[suspects.some(hasMeans) ? 'withMeans' : 'without'];
  const leastPages = isTraced ? 1 : Math.max(MIN_UNTRACED_PAGES, share * stuckPages.length);
  const processes = groupBy(tied, (name) => name)
    .filter(({ length }) => length >= leastPages)
    .map(([name]) => name);
  const named = suspects.filter(({ process }) => processes.includes(process));
  const equipped = (processes.length ? named : suspects).filter(hasMeans);
  const evidence = evidenceOf(scan, equipped);
  if (!processes.length) {
    const actions = waysToTie(scan);
    return { processes, explanation: whyUntied(scan), evidence, actions };
  }

  const names = listNames(processes);
  const untied = stuckPages.filter((page) => !pinnersOf(page, scan).length).length;
  return {
    processes,
    isWorkload: named.some(({ isWorkload }) => isWorkload),
    confidence: confidenceOf(scan, named),
    explanation: sentences(
      isTraced
        ? `The kernel stopped at pages of ${names}.`
        : `Pages of ${names} stayed behind when those around them had moved.`,
      equipped.some(({ unreadPipeBytes }) => unreadPipeBytes) &&
        'A page that is spliced into a pipe stays pinned until the pipe is read.',
      isTraced && untied > 0 && `${formatCount(untied, 'other page')} cannot be tied to a process.`,
    ),
    evidence,
    actions: [
      `Have ${names} let go of the pages sooner, or copy the data. Look for vmsplice, splice, ` +
        'sendfile, direct I/O and userptr buffers.',
    ],
  };
}

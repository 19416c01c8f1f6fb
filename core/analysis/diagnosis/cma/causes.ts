import type { Quote } from '../../evidence/quote';
import { alignUp, formatCount, formatPages, MIB, PAGE_BYTES } from '../../../base/units';
import type { Cause } from '../finding';
import { listNames, sentences } from '../../../base/text/wording';
import type { FreeSpace } from './free-space';
import type { Blame } from './pinners';

const AREA_STEP_BYTES = 4 * MIB;
/** Alignment alone leaves about this much of a full area free, in slivers between buffers. */
const SLACK_SHARE = 0.2;

const ENABLE_DETAIL =
  'To tell which, build with CONFIG_CMA_DEBUG, which lists the free runs after a failure, or ' +
  'read used and maxchunk in /sys/kernel/debug/cma/*/ (CONFIG_CMA_DEBUGFS).';
const FIND_HOLDERS =
  'To see who holds the area, trace cma:* from before the buffers are made, or use ' +
  '`origen-bench record`.';
const RAISE = 'Raise cma=, or hold fewer buffers at once.';
const ADVISE = '`origen-bench what-if` on a trace or capture gives the size that never fails.';

const AVOID_PINS =
  'Retry the allocation, or make it early, before memory fills. A larger area only adds ' +
  'places to try.';
export const PINNED_ACTIONS = [
  AVOID_PINS,
  'To name the process, run `origen-bench record` while it happens again. Suspect pipes, direct ' +
    'I/O, userptr and buffer heads.',
];

export interface Failure {
  boot: number;
  quote: Quote;
  timeUs: number;
  area: string | null;
  pages: number;
  error: string;
  room: FreeSpace;
  busyRetries: number;
  /** Undefined where the source does not show what became of the caller. */
  fellBack?: boolean;
  /** Recent kernels say EBUSY when there is no hole too. */
  isBusyAmbiguous: boolean;
  /** Who asked, where the log shows it. An atomic pool was then set up without CMA. */
  caller?: 'atomic pool' | 'heap' | undefined;
  /** Who made the buffers that the input shows in the same boot, before the failure or after. */
  bufferKinds: ReadonlySet<string>;
  /** The trace reported it, and not only the log. */
  isTraced: boolean;
  /** The input shows that the allocator found a range, and began to clear it. */
  hasTriedRange: boolean;
  migratedPages: number | undefined;
  stuckPfns: number[] | undefined;
  /** Set once the board has been looked at. */
  blame?: Blame;
}

function tooSmall({ pages, room }: Failure): Cause {
  const { totalPages, freePages = totalPages ?? 0, isEstimate } = room;
  const size = formatPages(pages);
  if (isEstimate && pages <= (totalPages ?? Infinity)) {
    return {
      kind: 'cma.too-small',
      confidence: 'likely',
      title: `CMA is too small: no room for ${size}`,
      explanation:
        `The gaps between the buffers in this trace add up to ${formatPages(freePages)}. ` +
        'It does not show what was allocated before it began, or what is free beyond them.',
      actions: [RAISE, ADVISE],
    };
  }
  const neededPages = (totalPages ?? 0) - freePages + pages;
  const neededMib = alignUp(neededPages * PAGE_BYTES, AREA_STEP_BYTES) / MIB;
  const isOversized = totalPages !== undefined && pages > totalPages;
  const ofTotal = totalPages === undefined ? '' : ` of ${formatPages(totalPages)}`;
  return {
    kind: 'cma.too-small',
    confidence: 'certain',
    title: `CMA is too small: no room for ${size}`,
    explanation: isOversized
      ? `The request is larger than the whole area of ${formatPages(totalPages)}.`
      : `Only ${formatPages(freePages)}${ofTotal} was free, so no arrangement would have fitted it.`,
    actions: [
      `Enlarge the area: this request alone needs cma=${neededMib}M or more, or as much in the ` +
        "area's device-tree node.",
      room.heldCount ? ADVISE : FIND_HOLDERS,
    ],
  };
}

function nearlyFull({ pages, room }: Failure): Cause {
  const { totalPages = 0, freePages = 0, largestHolePages = 0, heldCount } = room;
  return {
    kind: 'cma.too-small',
    confidence: 'likely',
    title: `CMA is too small: no room for ${formatPages(pages)}`,
    explanation:
      `Buffers held ${formatPages(totalPages - freePages)} of ${formatPages(totalPages)}. The rest ` +
      `lay between them, in holes of ${formatPages(largestHolePages)} at most.`,
    actions: [RAISE, heldCount ? ADVISE : FIND_HOLDERS],
  };
}

function fragmented({ pages, room }: Failure): Cause {
  const { freePages = 0, largestHolePages, alignPages, isEstimate, heldCount } = room;
  const isMisaligned = largestHolePages !== undefined && largestHolePages >= pages;
  const hole = largestHolePages === undefined ? '' : formatPages(largestHolePages);
  const [size, free] = [formatPages(pages), formatPages(freePages)];
  return {
    kind: isMisaligned ? 'cma.misaligned' : 'cma.fragmented',
    confidence: isEstimate || !hole ? 'likely' : 'certain',
    title: `CMA is fragmented: ${free} free, but no ${isMisaligned ? 'aligned ' : ''}hole for ${size}`,
    explanation: sentences(
      isMisaligned &&
        `A hole of ${hole} is long enough, but the buffer must start on a multiple of ` +
          `${formatPages(alignPages)}, and from there it is too short.`,
      !isMisaligned && hole && `The largest hole was ${hole}.`,
      'CMA never moves a buffer that it has handed out, so the holes between them stay apart.',
      isEstimate && 'The figures cover only the buffers that this trace saw allocated.',
    ),
    actions: [
      isMisaligned
        ? 'Lower CONFIG_CMA_ALIGNMENT, if the devices allow it, or raise cma=.'
        : 'Allocate large and long-lived buffers first and reuse them, or raise cma=.',
      heldCount ? ADVISE : FIND_HOLDERS,
    ],
  };
}

function pinned({ pages, room, busyRetries, stuckPfns, blame }: Failure): Cause {
  const hasHole = room.fits === true && !room.isEstimate;
  const pinners = blame?.isWorkload ? '' : listNames(blame?.processes ?? []);
  const ofPinning = hasHole || stuckPfns ? 'certain' : 'likely';
  return {
    kind: 'cma.pinned',
    confidence: (pinners && blame?.confidence) || ofPinning,
    title: `${pinners ? `Pages pinned by ${pinners}` : 'Pinned pages'} kept CMA from freeing ${formatPages(pages)}`,
    explanation: sentences(
      hasHole
        ? `There was room, in a hole of ${formatPages(room.largestHolePages ?? 0)}.`
        : 'The allocator found room.',
      'But the kernel keeps movable pages of the page cache and of programs in CMA, and some ' +
        'could not be migrated: they were pinned, or under I/O.',
      busyRetries > 0 && `${formatCount(busyRetries, 'range was', 'ranges were')} reported busy.`,
      blame?.explanation,
    ),
    actions: blame ? [...blame.actions, AVOID_PINS] : PINNED_ACTIONS,
  };
}

function nowhereToMigrate({ pages, room, hasTriedRange, migratedPages }: Failure): Cause {
  const hasHole = room.fits === true && !room.isEstimate;
  return {
    kind: 'cma.no-memory',
    confidence: hasTriedRange ? 'certain' : 'likely',
    title: `CMA had room for ${formatPages(pages)}, but no memory to migrate its pages to`,
    explanation: sentences(
      hasHole
        ? `A hole of ${formatPages(room.largestHolePages ?? 0)} held only movable pages.`
        : 'The allocator found a range that held only movable pages.',
      'Each needs a free page elsewhere before it can leave, and the rest of memory was full.',
      migratedPages ? `${formatPages(migratedPages)} had been moved by then.` : null,
      hasTriedRange
        ? 'Neither a pin nor fragmentation ended the request.'
        : 'The input shows only the hole and ENOMEM. A CONFIG_CMA_ALIGNMENT above 8, or a buffer ' +
            'that was released just then, would look the same.',
    ),
    actions: [
      'Use less memory, add swap or zram, or allocate the buffer before memory fills. A larger ' +
        'area does not help.',
    ],
  };
}

/** Once the allocator has found a range, ENOMEM can only be that of migration. */
function lacksMemory({ error, room, hasTriedRange, isTraced, busyRetries }: Failure): boolean {
  if (error !== 'ENOMEM') return false;
  const fits = room.isEstimate ? undefined : room.fits;
  return hasTriedRange ? fits !== false : fits === true && !isTraced && !busyRetries;
}

function undecided({ pages, room, error }: Failure): Cause {
  const size = formatPages(pages);
  if (error === 'ENOMEM' && !room.fits) {
    return {
      kind: 'cma.no-room',
      confidence: 'likely',
      title: `CMA is full or fragmented: no hole for ${size}`,
      explanation:
        'ENOMEM means that no free run was long enough, and so rules out pinned pages. The log ' +
        'does not say how much was free, which would tell a full area from a fragmented one.',
      actions: ['Raising cma= helps in both cases, unless buffers leak.', ENABLE_DETAIL],
    };
  }
  const reason =
    error === 'EBUSY'
      ? 'Recent kernels say EBUSY both for pinned pages and for no hole at all.'
      : 'The source does not show whether the area was full, fragmented or pinned.';
  return {
    kind: 'cma.unexplained',
    confidence: 'possible',
    title: `CMA refused ${size}, for a reason that is not shown`,
    explanation: room.fits
      ? 'A hole seemed to fit. Either it held a buffer that was not seen allocated, or there was ' +
        'no memory to migrate its movable pages to.'
      : reason,
    actions: [ENABLE_DETAIL, FIND_HOLDERS],
  };
}

function interrupted({ pages }: Failure): Cause {
  return {
    kind: 'cma.interrupted',
    confidence: 'certain',
    title: `A CMA request for ${formatPages(pages)} was interrupted`,
    explanation: 'Its process got a fatal signal meanwhile. That says nothing about the area.',
    actions: [],
  };
}

export function causeOfFailure(failure: Failure): Cause {
  const { pages, room, error, busyRetries, isBusyAmbiguous } = failure;
  const { totalPages = Infinity, freePages, largestHolePages, fits, isEstimate } = room;
  const isBusy = busyRetries > 0 || (error === 'EBUSY' && !isBusyAmbiguous);
  if (error === 'EINTR') return interrupted(failure);
  if (pages > totalPages) return tooSmall(failure);
  if (lacksMemory(failure)) return nowhereToMigrate(failure);
  if (failure.stuckPfns) return pinned(failure);
  if (isBusy && (isEstimate || freePages === undefined)) return pinned(failure);
  if (freePages === undefined) return undecided(failure);
  if (freePages < pages) return tooSmall(failure);

  const isSlack = freePages < SLACK_SHARE * (room.totalPages ?? 0) && freePages < 2 * pages;
  if (isSlack && (largestHolePages ?? Infinity) < pages / 2) return nearlyFull(failure);
  const hasNoHole = fits === false || (largestHolePages ?? Infinity) < pages;
  if (hasNoHole && !(isBusy && (largestHolePages ?? 0) >= pages)) return fragmented(failure);
  if (isBusy || (fits && error === 'EBUSY')) return pinned(failure);
  return error === 'ENOMEM' && !fits ? fragmented(failure) : undecided(failure);
}

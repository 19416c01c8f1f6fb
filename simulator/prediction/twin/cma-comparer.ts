import { PageRuns } from '#core/base/page-runs';
import type { EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import { formatCount, formatHex, formatPages, PAGE_BYTES } from '#core/base/units';
import { LOST_EVENTS, type Divergence, type Agreement } from './agreement';

type Answer = EventOf<'cma.alloc'>;

const UNKNOWN_USER = 'An unknown user of CMA';

/** The causes that lie in particular pages. */
const BLOCKED_BY = { pinned: 0, unknownUser: 1 };

/**
 * Judges the twin's answers for one area. Once the two have parted, most later placements differ
 * too. So a wrong answer is marked only if the board's own state does not explain the board's answer,
 * and the same obstacle is marked only once.
 */
export class CmaComparer {
  /** By page frame: where the board passed over a hole, until it hands those pages out. */
  private readonly obstacles = new PageRuns<PageRun & { id: number }>();
  private readonly markedOnce = new Set<string>();
  private busyRanges = 0;
  private hasLostEvents = false;

  noteBusyRange(): void {
    this.busyRanges++;
  }

  noteGap(): void {
    this.hasLostEvents = true;
    this.markedOnce.delete(LOST_EVENTS);
  }

  /** A snapshot shows pages that changed hands with no event. */
  judgeSnapshot(changedPages: number): Divergence {
    const cause = this.hasLostEvents ? LOST_EVENTS : `${UNKNOWN_USER}, which no event shows.`;
    this.hasLostEvents = false;
    const summary = `${formatPages(changedPages)} changed hands unseen, so the twin starts again from the board's bitmap.`;
    return { summary, cause };
  }

  /** @param firstFitPfn Where first fit puts the request in the board's own state. */
  judge(predicted: Answer, actual: Answer, firstFitPfn: number | null): Agreement {
    const agreement = this.agreementOf(predicted, actual, firstFitPfn);
    this.busyRanges = 0;
    if (actual.pfn !== null) this.obstacles.release({ page: actual.pfn, pages: actual.pages });
    return agreement;
  }

  private agreementOf(predicted: Answer, actual: Answer, firstFitPfn: number | null): Agreement {
    if (predicted.pfn === actual.pfn) return 'right';
    if (firstFitPfn === actual.pfn) return 'knockOn';
    const cause = this.newCause(actual, firstFitPfn);
    if (cause === null) return 'knockOn';
    const asker = actual.owner ?? actual.task;
    const request = `${formatPages(actual.pages)}${asker ? ` for ${asker}` : ''}`;
    return {
      summary: `${request}: the board ${describe(actual)}, the twin ${describe(predicted)}.`,
      cause,
    };
  }

  /** Null if it has been marked before. */
  private newCause(actual: Answer, firstFitPfn: number | null): string | null {
    const { pfn, pages, error } = actual;
    if (error === 'EINTR') return 'A signal ended the request.';
    if (firstFitPfn === null || (pfn !== null && pfn < firstFitPfn)) {
      const unseenRelease =
        'Pages that the twin took to be held were free. Is this the right profile?';
      return this.once(this.blindSpot(actual) ?? unseenRelease);
    }

    const hole = { page: firstFitPfn, pages };
    const passedOver = { page: firstFitPfn, pages: Math.max(pages, (pfn ?? 0) - firstFitPfn) };
    const address = formatHex(firstFitPfn * PAGE_BYTES);
    const busyRanges = actual.busyRetries ?? this.busyRanges;
    if (busyRanges > 0 || error === 'EBUSY') {
      const ranges = busyRanges > 0 ? formatCount(busyRanges, 'range') : 'the ranges';
      const cause = `Pinned pages: ${ranges} from ${address} on would not move.`;
      return this.isNew(BLOCKED_BY.pinned, hole, passedOver) ? cause : null;
    }
    const blindSpot = this.blindSpot(actual);
    if (blindSpot) return this.once(blindSpot);
    const cause = `${UNKNOWN_USER} holds pages in the ${formatPages(pages)} at ${address}, or they are pinned and this kernel does not say so.`;
    return this.isNew(BLOCKED_BY.unknownUser, hole, passedOver) ? cause : null;
  }

  private blindSpot({ pfn, alignOrder }: Answer): string | null {
    if (this.hasLostEvents) return LOST_EVENTS;
    if (pfn === null || alignOrder !== null) return null;
    return 'Requests are read from the bitmap, which merges neighbours and hides their order. Enable the cma tracepoints.';
  }

  private isNew(obstacle: number, hole: PageRun, passedOver: PageRun): boolean {
    const isKnown = this.obstacles.within(hole).some(({ id }) => id === obstacle);
    this.obstacles.hold({ ...passedOver, id: obstacle });
    return !isKnown;
  }

  private once(cause: string): string | null {
    if (this.markedOnce.has(cause)) return null;
    this.markedOnce.add(cause);
    return cause;
  }
}

function describe({ pfn, error }: Answer): string {
  if (pfn !== null) return `put it at ${formatHex(pfn * PAGE_BYTES)}`;
  return error === 'unknown' ? 'refused it' : `refused it (${error})`;
}

import { UserError } from '#core/base/errors';
import { PageRuns } from '#core/base/page-runs';
import type { EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import { CMA_GRANULE_BYTES, placeCmaAreas } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import {
  alignUp,
  DEFAULT_CMA_ALIGN_ORDER,
  formatHex,
  formatPages,
  GIB,
  PAGE_BYTES,
  totalPages,
} from '#core/base/units';
import { bootCmaAreas } from '../../memory/cma/boot-areas';
import { BoardArea, tidyRuns } from './board-area';
import type { AreaStart } from './demand';
import type { RecordedArea } from './cma-recording';

export const GRANULE_PAGES = CMA_GRANULE_BYTES / PAGE_BYTES;
export const MAX_AREA_PAGES = (4 * GIB) / PAGE_BYTES;

export interface InferredStart {
  start: AreaStart;
  isSizeKnown: boolean;
  /** Pages that nothing names, but that placements passed over. They are not in `start`. */
  implied: PageRun[];
  assumptions: string[];
}

export function maxAlignOrderOf(profile: Profile | undefined): number {
  return profile?.cma.maxAlignOrder ?? DEFAULT_CMA_ALIGN_ORDER;
}

/** The profile's own idea of an area, just after boot. */
export function bootedAreaOf(
  profile: Profile | undefined,
  area: Pick<AreaStart, 'name' | 'isDefault'>,
) {
  return (profile ? bootCmaAreas(profile) : []).find((booted) =>
    area.isDefault ? booted.isDefault : booted.area.name === area.name,
  );
}

/** A failure for want of a hole, as opposed to one caused by pinned pages or a signal. */
function lackedRoom({ error, busyRetries }: EventOf<'cma.alloc'>): boolean {
  return !busyRetries && (error === 'ENOMEM' || error === 'unknown');
}

/** Works out where an area lies and what it held, from whatever the recording and profile say. */
export function inferStart(area: RecordedArea, profile?: Profile): InferredStart {
  const { name, isDefault, snapshot } = area;
  if (snapshot && area.pages !== null) {
    const pages = Math.min(area.pages, MAX_AREA_PAGES);
    const held = tidyRuns(snapshot, pages);
    const start = { name, isDefault, basePfn: area.basePfn ?? 0, pages, held };
    const assumption = `The ${formatPages(totalPages(held))} that the capture's snapshot shows held at the start stay where they are.`;
    return { start, isSizeKnown: true, implied: [], assumptions: [assumption] };
  }

  const evidence = new Evidence(area, profile);
  if (area.basePfn !== null) return evidence.startAt(area.basePfn);
  const nearest = evidence.startAt(evidence.nearestBasePfn());
  const profileBasePfn = evidence.profileBasePfn();
  const isProfileLikelier = nearest.implied.length > 0 && profileBasePfn !== null;
  const chosen = isProfileLikelier ? evidence.startAt(profileBasePfn) : nearest;
  const address = formatHex(chosen.start.basePfn * PAGE_BYTES);
  const reason = isProfileLikelier
    ? 'as in the profile'
    : 'just below the lowest placement. Whatever was held below that all along must be added';
  chosen.assumptions.unshift(
    `The recording does not say where the area starts. It is taken to be ${address}, ${reason}.`,
  );
  return chosen;
}

/** What the placements and releases in a recording tell of the time before it. */
class Evidence {
  /** By page frame. */
  private readonly touched = new PageRuns();
  private readonly releasedUnseen: PageRun[] = [];
  private readonly booted: ReturnType<typeof bootedAreaOf>;
  private firstPfn = Infinity;
  private endPfn = 0;

  constructor(
    private readonly area: RecordedArea,
    private readonly profile: Profile | undefined,
  ) {
    this.booted = bootedAreaOf(profile, area);
    for (const event of area.events) {
      if (event.type === 'cma.snapshot' || event.pfn === null) continue;
      const run = { page: event.pfn, pages: event.pages };
      if (event.type === 'cma.release') this.releasedUnseen.push(...this.touched.gapsIn(run));
      this.touched.hold(run);
      this.firstPfn = Math.min(this.firstPfn, event.pfn);
      this.endPfn = Math.max(this.endPfn, event.pfn + event.pages);
    }
  }

  /** The highest base that leaves room for the profile's boot allocations. */
  nearestBasePfn(): number {
    if (this.firstPfn === Infinity) return this.booted?.area.basePfn ?? 0;
    const highest = Math.floor(this.firstPfn / GRANULE_PAGES) * GRANULE_PAGES;
    const runs = this.booted?.runs ?? [];
    const bootEnd = Math.max(0, ...runs.map((run) => run.page + run.pages));
    for (let below = 0; below < bootEnd && below <= highest; below += GRANULE_PAGES) {
      const collides = (run: PageRun) => this.touched.within(shift(run, highest - below)).length;
      if (!runs.some(collides)) return highest - below;
    }
    return highest;
  }

  /** Null unless the profile's area contains every placement. */
  profileBasePfn(): number | null {
    if (!this.booted) return null;
    const { basePfn, pages } = this.booted.area;
    return basePfn <= this.firstPfn && this.endPfn <= basePfn + pages ? basePfn : null;
  }

  startAt(basePfn: number): InferredStart {
    const { name, isDefault } = this.area;
    const usedPages = alignUp(Math.max(1, this.endPfn - basePfn), GRANULE_PAGES);
    const knownPages = this.area.pages ?? this.pagesThatBootAt(basePfn, usedPages);
    const pages = Math.max(usedPages, knownPages ?? this.booted?.area.pages ?? 0);
    if (pages > MAX_AREA_PAGES) {
      throw new UserError(
        `The pages of the area "${name}" span ${formatPages(pages)}, more than these boards have. Check that the file holds one boot of one board.`,
      );
    }
    const released = this.releasedUnseen.map((run) => shift(run, -basePfn));
    const boot = (this.booted?.runs ?? []).flatMap((run) =>
      this.untouchedIn(run, basePfn).map((part) => ({ ...part, owner: run.owner })),
    );
    const start = {
      name,
      isDefault,
      basePfn,
      pages,
      held: tidyRuns([...boot, ...released], pages),
    };
    const implied = this.impliedRuns(start);
    const sources: [PageRun[], string][] = [
      [boot, 'taken at boot, as the profile says'],
      [released, 'held from before the recording until their release in it'],
      [implied, 'held throughout by users that it does not show, since requests passed them over'],
    ];
    const assumptions = sources
      .filter(([runs]) => runs.length > 0)
      .map(([runs, how]) => `${formatPages(totalPages(runs))} are ${how}.`);
    return { start, isSizeKnown: knownPages !== null, implied, assumptions };
  }

  /** The size at which the profile's kernel puts this area at that base. */
  private pagesThatBootAt(basePfn: number, leastPages: number): number | null {
    const { profile, booted } = this;
    if (!profile || !booted) return null;
    if (booted.area.basePfn === basePfn) return booted.area.pages;
    const [first, ...others] = profile.cma.areas;
    if (!first || !booted.isDefault) return null;
    for (
      let pages = leastPages;
      pages * PAGE_BYTES < profile.memory.bytes;
      pages += GRANULE_PAGES
    ) {
      const areas = [{ ...first, base: undefined, bytes: pages * PAGE_BYTES }, ...others];
      const [base] = placeCmaAreas({ ...profile, cma: { ...profile.cma, areas } });
      if (base === basePfn * PAGE_BYTES) return pages;
    }
    return null;
  }

  /** First fit passes over a hole only if something is in it. */
  private impliedRuns(start: AreaStart): PageRun[] {
    const board = new BoardArea(start, maxAlignOrderOf(this.profile));
    const implied: PageRun[] = [];
    for (const event of this.area.events) {
      if (event.type === 'cma.release') board.give(board.runAt(event.pfn, event.pages), 0);
      if (event.type !== 'cma.alloc') continue;
      const request = board.demandOf(event);
      const run = event.pfn === null ? null : board.runAt(event.pfn, event.pages);
      const searchedAll = lackedRoom(event) && this.area.pages !== null;
      const searchedToPage = searchedAll ? start.pages : (run?.page ?? 0);
      let page = event.busyRetries ? null : board.firstFit(request);
      while (page !== null && page < searchedToPage) {
        for (const hidden of this.untouchedIn({ page, pages: event.pages }, start.basePfn)) {
          board.take(hidden, request.id, 0);
          implied.push(hidden);
        }
        page = board.firstFit(request, page + 2 ** request.alignOrder);
      }
      if (run) board.take(run, request.id, 0);
    }
    return implied;
  }

  private untouchedIn(run: PageRun, basePfn: number): PageRun[] {
    return this.touched.gapsIn(shift(run, basePfn)).map((part) => shift(part, -basePfn));
  }
}

function shift({ page, pages }: PageRun, byPages: number): PageRun {
  return { page: page + byPages, pages };
}

import { remember } from '../../../base/bounded-map';
import { PageRuns, type HeldRun } from '../../../capture/page-runs';
import type { EventOf } from '../../../formats/events';

/** One CMA area as it is now. Unlike a capture's track, it keeps no history. */
export class Area {
  runs: PageRuns;
  /** Every page that is handed out is known: there was a snapshot, and no gap since. */
  isComplete = false;
  /** The last reading of a source that gives figures and no runs. */
  reading: EventOf<'cma.usage'> | null = null;
  /** The bounds of what was seen handed out, for a trace that does not give the area's. */
  readonly seen = { firstPfn: Infinity, endPfn: -Infinity };

  constructor(
    public name: string | null,
    public basePfn: number | null,
    public pages: number | null,
  ) {
    this.runs = this.runsOf([]);
  }

  /** The announcement may come after the area's first events. */
  announce({ area, basePfn, pages }: EventOf<'cma.area'>): void {
    [this.name, this.basePfn, this.pages] = [area ?? this.name, basePfn, pages];
    this.runs = this.runsOf(this.runs.list());
  }

  replace({ runs }: EventOf<'cma.snapshot'>): void {
    const basePfn = this.basePfn ?? 0;
    this.runs = this.runsOf(runs.map(({ page, ...run }) => ({ ...run, pfn: basePfn + page })));
    this.isComplete = this.basePfn !== null && this.pages !== null;
  }

  hold(run: HeldRun): void {
    this.runs.hold(run);
    this.seen.firstPfn = Math.min(this.seen.firstPfn, run.pfn);
    this.seen.endPfn = Math.max(this.seen.endPfn, run.pfn + run.pages);
  }

  private runsOf(held: HeldRun[]): PageRuns {
    const firstPfn = this.basePfn ?? 0;
    return new PageRuns(firstPfn, firstPfn + (this.pages ?? 0), held);
  }
}

/** The areas, by the ids that the reconciler gave them. */
export class Areas {
  private readonly byId = new Map<number | undefined, Area>();

  of({ areaId, area: name = null }: { areaId?: number; area?: string | null }): Area {
    const area = this.byId.get(areaId) ?? new Area(name, null, null);
    area.name ??= name;
    remember(this.byId, areaId, area);
    return area;
  }

  /** Nothing is concluded from an area that is only assumed, unless requests were seen in it. */
  refusing(failure: EventOf<'cma.alloc'>): Area {
    const area = this.of(failure);
    const isGuess = failure.isAreaAssumed && !area.isComplete && !area.runs.length;
    return isGuess ? new Area(null, null, null) : area;
  }

  noteGap(): void {
    for (const area of this.byId.values()) area.isComplete = false;
  }
}

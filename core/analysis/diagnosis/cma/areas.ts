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
    readonly name: string | null,
    readonly basePfn: number | null,
    readonly pages: number | null,
  ) {
    this.runs = this.runsOf([]);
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

/** A kernel has a handful. A damaged log could name any number. */
const MAX_AREAS = 64;

export class Areas {
  /** The default area comes first. */
  list: Area[] = [];

  announce({ area: name, basePfn, pages, isDefault }: EventOf<'cma.area'>): void {
    const isSame = (area: Area) => area.basePfn === basePfn && area.pages === pages;
    if (this.list.some(isSame)) return;
    const area = new Area(name, basePfn, pages);
    const others = this.list.slice(0, MAX_AREAS);
    this.list = isDefault ? [area, ...others] : [...others, area];
  }

  /** Areas that only a log announced belong to the boot that has ended. */
  forgetBoot(): void {
    this.list = this.list.filter((area) => area.isComplete);
  }

  /** An old kernel's failure names no area, and with several it could be any of them. */
  findRefusing(name: string | null): Area {
    const area = this.find(name);
    const isGuess = name === null && this.list.length > 1 && !area.isComplete && !area.runs.length;
    return isGuess ? new Area(null, null, null) : area;
  }

  find(name: string | null, pfn: number | null = null): Area {
    const holdsPfn = ({ basePfn, pages }: Area) =>
      pfn !== null && basePfn !== null && pfn >= basePfn && pfn < basePfn + (pages ?? 0);
    const known =
      this.list.find(holdsPfn) ?? this.list.find((area) => name === null || area.name === name);
    if (known) return known;
    const area = new Area(name, null, null);
    if (this.list.length < MAX_AREAS) this.list.push(area);
    return area;
  }
}

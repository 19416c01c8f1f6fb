import { recall } from '../base/bounded-map';
import { PageRuns, spanning, type PageRange } from '../base/page-runs';
import { bytesToPages } from '../base/units';
import type { BenchEvent, EventOf } from '../formats/events';

/** Pages that an area has handed out. `page` is the first one's page frame number. */
export interface HeldRun extends PageRange {
  /** The step or the task that asked for them. */
  owner?: string;
  /** The name of the buffer that they became. */
  label?: string;
  /** Missing for a run that was there before the capture began. */
  sinceUs?: number;
}

const AREA_EVENTS = [
  'cma.area',
  'cma.snapshot',
  'cma.held',
  'cma.alloc',
  'cma.alloc-update',
  'cma.release',
  'cma.busy',
  'cma.usage',
] as const;
const AREA_EVENT_SET = new Set<string>(AREA_EVENTS);

export type AreaEvent = EventOf<(typeof AREA_EVENTS)[number]>;

export function isAreaEvent(event: BenchEvent): event is AreaEvent {
  return AREA_EVENT_SET.has(event.type);
}

/** One CMA area of one boot, as it is now. */
export class CmaArea {
  name: string | null = null;
  basePfn: number | null = null;
  pages: number | null = null;
  runs = new PageRuns<HeldRun>();
  /** Without a snapshot, what was handed out before the capture began is unknown. */
  hasSnapshot = false;
  /** Every page that is handed out is known: there was a snapshot, and no gap since. */
  isComplete = false;
  /** The last reading of a source that gives figures and no runs. */
  reading: EventOf<'cma.usage'> | null = null;
  /** The bounds of what was seen handed out, for a trace that does not give the area's. */
  seen: PageRange | null = null;

  add(event: AreaEvent): void {
    this.name ??= event.area;
    switch (event.type) {
      case 'cma.area':
        // The announcement may come after the area's first events.
        [this.name, this.basePfn, this.pages] = [
          event.area ?? this.name,
          event.basePfn,
          event.pages,
        ];
        return;
      case 'cma.snapshot':
        return this.addSnapshot(event);
      case 'cma.held':
        return this.restore(event);
      case 'cma.alloc':
        return this.addRequest(event);
      case 'cma.release':
        return void this.runs.release({ page: event.pfn, pages: event.pages });
      case 'cma.usage':
        this.reading = event;
    }
  }

  /** A trace knows a buffer by the task that asked, and a workload by its name. */
  nameBuffer({ pfn, bytes, label }: EventOf<'buffer.create'>): void {
    if (pfn === null) return;
    for (const run of this.runs.within({ page: pfn, pages: bytesToPages(bytes) })) {
      this.runs.hold({ ...run, label });
    }
  }

  /** The events that bring an area, once it is announced, to this state. */
  events(timeUs: number): BenchEvent[] {
    const { name: area, seen, isComplete } = this;
    const runs = this.runs.list();
    const held: BenchEvent = { type: 'cma.held', timeUs, area, runs, seen, isComplete };
    if (!this.hasSnapshot) return seen ? [held] : [];
    const basePfn = this.basePfn ?? 0;
    const fromBase = runs
      .map(({ page, pages, owner }) => ({ page: page - basePfn, pages, owner }))
      .filter(({ page }) => page >= 0);
    return [{ type: 'cma.snapshot', timeUs, area, runs: fromBase }, held];
  }

  private restore({ runs, seen, isComplete }: EventOf<'cma.held'>): void {
    this.runs = new PageRuns(runs);
    this.seen = seen;
    this.isComplete = isComplete;
  }

  private addSnapshot({ runs }: EventOf<'cma.snapshot'>): void {
    const basePfn = this.basePfn ?? 0;
    this.runs = new PageRuns(runs.map((run) => ({ ...run, page: basePfn + run.page })));
    this.hasSnapshot = true;
    this.isComplete = this.basePfn !== null && this.pages !== null;
  }

  /** Whatever held these pages before must have been released unseen. */
  private addRequest({ pfn, pages, error, owner, task, timeUs }: EventOf<'cma.alloc'>): void {
    if (pfn === null || error !== null) return;
    const run = { page: pfn, pages, owner: owner ?? task, sinceUs: timeUs };
    this.runs.hold(run);
    this.seen = spanning(this.seen, run);
  }
}

/**
 * The one owner of what each area holds, by the ids that the reconciler gave the areas. It takes
 * each event first. The figures, the diagnosis and the window's history then ask it.
 */
export class CmaAreas {
  private readonly byId = new Map<number | undefined, CmaArea>();

  of({ areaId }: { areaId?: number }): CmaArea {
    return recall(this.byId, areaId, () => new CmaArea());
  }

  /** For a cut's snapshot. */
  events(timeUs: number): BenchEvent[] {
    return [...this.byId.values()].flatMap((area) => area.events(timeUs));
  }

  noteGap(): void {
    for (const area of this.byId.values()) area.isComplete = false;
  }
}

import { recall } from '../base/bounded-map';
import { PageRuns, spanning, type PageRange } from '../base/page-runs';
import { bytesToPages } from '../base/units';
import type { BenchEvent, EventOf } from '../formats/events';
import type { AskedRun } from './asked-runs';
import { CmaHolders } from './cma-holders';
import { corrected, holderFigures, isKnown, type HolderFigures } from './holder-figures';

export interface HeldRun extends AskedRun {
  /** The name of the buffer that they became. */
  label?: string;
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

  /** @param holders Hears of each change to the runs. */
  constructor(private readonly holders?: CmaHolders) {}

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
        return this.addRelease(event);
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
    const { holders } = this;
    const named = runs.map((run) => {
      const pid = run.pid === undefined ? undefined : holders?.pidOf(run.owner ?? '', run.pid);
      return { ...run, pid };
    });
    this.runs = new PageRuns(named);
    this.seen = seen;
    this.isComplete = isComplete;
    holders?.recount();
  }

  private addSnapshot({ runs }: EventOf<'cma.snapshot'>): void {
    const basePfn = this.basePfn ?? 0;
    const placed = runs.map(({ page, pages, owner }) => {
      const pid = owner === undefined ? undefined : this.holders?.pidOf(owner);
      return { page: basePfn + page, pages, owner, pid };
    });
    this.runs = new PageRuns(placed);
    this.hasSnapshot = true;
    this.isComplete = this.basePfn !== null && this.pages !== null;
    this.holders?.recount();
  }

  /** Whatever held these pages before must have been released unseen. */
  private addRequest(request: EventOf<'cma.alloc'>): void {
    const { pfn, pages, error, owner, task, timeUs } = request;
    if (pfn === null || error !== null) return;
    const isOfTask = owner === undefined && task !== undefined;
    const pid = isOfTask ? this.holders?.pidOf(task, request.pid) : undefined;
    const run = { page: pfn, pages, owner: owner ?? task, pid, sinceUs: timeUs };
    const displaced = this.runs.hold(run);
    this.holders?.take(run, displaced, timeUs);
    this.seen = spanning(this.seen, run);
  }

  private addRelease({ pfn, pages, timeUs }: EventOf<'cma.release'>): void {
    const parts = this.runs.release({ page: pfn, pages });
    this.holders?.release(pfn, pages, parts, timeUs);
  }
}

/**
 * The one owner of what each area holds and for whom, by the ids that the reconciler gave the areas. It takes
 * each event first. The figures, the diagnosis and the window's history then ask it.
 */
export class CmaAreas {
  /** Each boot has its own. */
  holders = new CmaHolders();
  private readonly byId = new Map<number | undefined, CmaArea>();
  private failure: { figures: HolderFigures; version: number; awaitsScan: boolean } | undefined;
  /** A workload's steps are no processes, so a list of processes would leave their pages out. */
  private hasSteps = false;

  private readonly openArea = (areaId: number | undefined) => {
    const area = new CmaArea(this.holders);
    // The sums over all areas come with no id.
    if (areaId !== undefined) this.holders.areas.add(area);
    return area;
  };

  of({ areaId }: { areaId?: number }): CmaArea {
    return recall(this.byId, areaId, this.openArea);
  }

  /** For a cut's snapshot. */
  events(timeUs: number): BenchEvent[] {
    const ofAreas = [...this.byId.values()].flatMap((area) => area.events(timeUs));
    return [...ofAreas, ...this.holders.events(timeUs)];
  }

  /** @returns The event's area. */
  add(event: AreaEvent): CmaArea {
    const area = this.of(event);
    area.add(event);
    if (event.type !== 'cma.alloc') return area;
    this.hasSteps ||= event.owner !== undefined;
    // A request whose caller was killed says nothing of the area.
    if (event.error !== null && event.error !== 'EINTR') this.noteFailure();
    return area;
  }

  addScan(scan: EventOf<'cma.holders'>): void {
    const { holders, failure } = this;
    const before = holderFigures(holders, 'end');
    holders.addScan(scan);
    if (!failure?.awaitsScan) return;
    failure.figures = corrected(failure.figures, before, holderFigures(holders, 'end'));
    failure.awaitsScan = false;
  }

  noteGap(timeUs: number): void {
    for (const area of this.byId.values()) area.isComplete = false;
    this.holders.noteGap(timeUs);
  }

  beginBoot(): void {
    this.holders = new CmaHolders();
    if (this.failure) Object.assign(this.failure, { version: NaN, awaitsScan: false });
  }

  /** At the last failure, or else now. Null where that is not known. */
  holderFigures(): HolderFigures | null {
    const figures = this.failure?.figures ?? holderFigures(this.holders, 'end');
    return isKnown(figures) && !this.hasSteps ? figures : null;
  }

  private noteFailure(): void {
    const { version } = this.holders;
    if (this.failure?.version === version) return;
    const figures = holderFigures(this.holders, 'last-failure');
    this.failure = { figures, version, awaitsScan: true };
  }
}

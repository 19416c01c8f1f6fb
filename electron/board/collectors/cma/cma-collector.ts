import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { ALL_AREAS } from '#core/formats/events/memory';
import { bytesToPages, totalPages } from '#core/base/units';
import type { NamedArea } from '../../survey/name-areas';
import { meminfoValue, type BoardSurvey } from '../../survey/survey';
import type { BoardAgent } from '../../agent/board-agent';
import { WatchedArea } from './watched-area';

/** The bitmaps and the counter are read together, since their difference is the movable pages. */
const SAMPLING = { intervalMs: 40, afterSteps: true };

const IDLE_COUNTERS = {
  meminfo: {
    linePrefix: 'CmaFree',
    pagesIn: (line: string) => bytesToPages(meminfoValue([line], 'CmaFree') ?? NaN),
  },
  vmstat: { linePrefix: 'nr_free_cma', pagesIn: (line: string) => Number(line.split(' ')[1]) },
};

/** Reads the state of CMA: the bitmap of each area, and the count of idle pages in them all. */
export class CmaCollector {
  readonly areas: WatchedArea[];
  private readonly changes: BenchEvent[] = [];
  private idlePages: number | null = null;
  /** The time of the latest reading that has not been reported yet. */
  private readUs: number | undefined;
  private readonly outOfStep = new Set<WatchedArea>();

  constructor(
    private readonly board: BoardSurvey,
    areas: NamedArea[],
  ) {
    this.areas = areas.map((area) => new WatchedArea(area));
  }

  /** @param isTraced The trace tells of each request, so the bitmap need not. */
  async start(agent: BoardAgent, isTraced: boolean): Promise<void> {
    const { root, cmaCounters } = this.board;
    for (const watched of this.areas) {
      if (!watched.area.bitmap) continue;
      await agent.poll(`${root}${watched.area.bitmap.path}`, SAMPLING, (text, readUs) => {
        const changes = watched.read(text, readUs);
        if (!isTraced) this.changes.push(...changes);
        if (this.outOfStep.delete(watched)) this.changes.push(...watched.snapshot(readUs));
        this.readUs = readUs;
      });
    }
    if (!cmaCounters || !this.board.cmaTotalPages) return;
    const { linePrefix, pagesIn } = IDLE_COUNTERS[cmaCounters];
    await agent.poll(`${root}/proc/${cmaCounters}`, { ...SAMPLING, linePrefix }, (text, readUs) => {
      if (!Number.isInteger(pagesIn(text))) return;
      this.idlePages = pagesIn(text);
      this.readUs = readUs;
    });
  }

  /** The areas as they stand. It takes the place of all changes so far. */
  opening(timeUs: number): BenchEvent[] {
    this.changes.length = 0;
    this.readUs = undefined;
    const announcements = this.areas.map((area, index) => area.announcement(timeUs, index === 0));
    const snapshots = this.areas.flatMap((area) => area.snapshot(timeUs));
    return [...announcements, ...snapshots, ...this.usage(timeUs)];
  }

  /** After lost events, the bitmap says where things stand: at once, and again when next read. */
  resynchronise(timeUs: number): void {
    for (const area of this.areas) {
      this.changes.push(...area.snapshot(timeUs));
      this.outOfStep.add(area);
    }
  }

  take(): BenchEvent[] {
    const usage = this.readUs === undefined ? [] : this.usage(this.readUs);
    this.readUs = undefined;
    return [...this.changes.splice(0), ...usage];
  }

  private usage(timeUs: number): EventOf<'cma.usage'>[] {
    const { areas } = this;
    const hasBitmaps = areas.length > 0 && areas.every((area) => area.runs);
    if (!hasBitmaps && this.idlePages === null) return [];
    const only = areas.length === 1 ? areas[0] : undefined;
    const total = this.board.cmaTotalPages ?? 0;
    const usedPages = hasBitmaps ? totalPages(areas.flatMap((area) => area.runs ?? [])) : null;
    // The counter is kept per CPU and lags a little, so it can exceed what is not held.
    const unheld = total - (usedPages ?? 0);
    const idlePages = this.idlePages === null ? null : Math.min(this.idlePages, unheld);
    return [
      {
        type: 'cma.usage',
        timeUs,
        area: only?.area.name ?? ALL_AREAS,
        totalPages: total,
        usedPages,
        lentPages: hasBitmaps && idlePages !== null ? unheld - idlePages : null,
        idlePages,
        largestFreePages: only?.runs ? only.largestFreePages : null,
      },
    ];
  }
}

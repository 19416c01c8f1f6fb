import type { EventOf } from '#core/formats/events/index';
import { median } from '#core/base/median';
import { US_PER_MS } from '#core/base/units';
import { BoardArea } from '../replay/board-area';
import type { AreaStart, CmaDemand, CmaRequest } from '../replay/demand';
import type { RecordedArea } from '../replay/cma-recording';

/** A task that asks again for the same size this soon after a refusal is taken to be retrying. */
export const RETRY_WINDOW_US = 100 * US_PER_MS;

/** How long a request that was refused would have been held. No recording can show that. */
export type RefusedLifetime = 'typical' | 'instant' | 'forever';

/** What programs asked of one area, apart from how the board answered. */
export class RecordedDemand {
  retries = 0;
  /** Requests that were served somewhere else than first fit says. */
  misplaced = 0;
  /** The page after the highest one that the board handed out. */
  endPage = 0;
  /** The requests that the board refused, and refused again at every retry. */
  readonly refused = new Set<CmaRequest>();
  private readonly demand: CmaDemand[] = [];
  private readonly board: BoardArea;
  private readonly lastRefusals = new Map<string, { request: CmaRequest; timeUs: number }>();

  constructor(area: RecordedArea, start: AreaStart, maxAlignOrder: number) {
    const board = (this.board = new BoardArea(start, maxAlignOrder));
    for (const event of area.events) {
      if (event.type === 'cma.alloc') this.addRequest(event);
      else if (event.type === 'cma.snapshot') this.addSnapshot(event);
      else this.demand.push(...board.give(board.runAt(event.pfn, event.pages), event.timeUs));
    }
  }

  /** The demand in order, with a release added for each refused request. */
  completed(lifetime: RefusedLifetime): CmaDemand[] {
    if (lifetime === 'forever' || this.refused.size === 0) return this.demand;
    const lifetimes = lifetime === 'typical' ? this.typicalLifetimes() : null;
    const placed = this.demand.map((entry, position) => ({ entry, position }));
    for (const [position, entry] of this.demand.entries()) {
      if (entry.kind !== 'request' || !this.refused.has(entry)) continue;
      const span = lifetimes ? (lifetimes.get(entry.pages) ?? Infinity) : 0;
      if (span === Infinity) continue;
      const { timeUs, area, id, pages } = entry;
      const release = { kind: 'release', timeUs, area, id, offsetPages: 0, pages } as const;
      placed.push({ entry: release, position: position + span });
    }
    return placed.sort((a, b) => a.position - b.position).map(({ entry }) => entry);
  }

  /** By size, the median number of other requests and releases that a served request outlives. */
  private typicalLifetimes(): Map<number, number> {
    const releasedAt = new Map<number, number>();
    for (const [position, { kind, id }] of this.demand.entries()) {
      if (kind === 'release') releasedAt.set(id, position);
    }
    const spansBySize = new Map<number, number[]>();
    for (const [position, entry] of this.demand.entries()) {
      if (entry.kind !== 'request' || this.refused.has(entry)) continue;
      const spans = spansBySize.get(entry.pages) ?? [];
      spans.push((releasedAt.get(entry.id) ?? Infinity) - position - 1);
      spansBySize.set(entry.pages, spans);
    }
    return new Map([...spansBySize].map(([pages, spans]) => [pages, Math.ceil(median(spans))]));
  }

  private addRequest(event: EventOf<'cma.alloc'>): void {
    const { board, lastRefusals } = this;
    const asked = board.demandOf(event);
    const task = event.task ?? '';
    const earlier = lastRefusals.get(task);
    const isRetry =
      earlier?.request.pages === asked.pages &&
      earlier.request.owner === asked.owner &&
      asked.timeUs - earlier.timeUs <= RETRY_WINDOW_US;
    // A larger area would have served the first try, so a retry stands for that request.
    const request = isRetry ? earlier.request : asked;

    if (event.pfn === null) {
      this.refused.add(request);
      lastRefusals.set(task, { request, timeUs: event.timeUs });
    } else {
      const run = board.runAt(event.pfn, event.pages);
      if (board.firstFit(asked) !== run.page) this.misplaced++;
      this.endPage = Math.max(this.endPage, run.page + run.pages);
      this.demand.push(...board.take(run, request.id, asked.timeUs));
      this.refused.delete(request);
      lastRefusals.delete(task);
    }
    if (isRetry) this.retries++;
    else this.demand.push(request);
  }

  /** Pages that changed hands while events were lost count as taken or released at the snapshot. */
  private addSnapshot({ timeUs, runs }: EventOf<'cma.snapshot'>): void {
    const { board } = this;
    const { taken, released } = board.changesIn(runs);
    for (const run of released) this.demand.push(...board.give(run, timeUs));
    for (const { page, pages } of taken) {
      const unknown = { area: null, alignOrder: null, error: null, latencyUs: null };
      const pfn = board.start.basePfn + page;
      this.addRequest({ type: 'cma.alloc', timeUs, pfn, pages, ...unknown });
    }
  }
}

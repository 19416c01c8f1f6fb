import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { cmaLatencyUs } from '../../memory/cma/cma-latency';
import type { AreaStart, CmaRelease, CmaRequest } from '../replay/demand';
import { ReplayedArea } from '../replay/replayed-area';

/** Answers demand for CMA as the simulated board would, in ordinary events. It sees nothing else. */
export class Predictor {
  private readonly areas = new Map<string, ReplayedArea>();
  private cmaNowUs: number;

  constructor(
    private readonly timing: Profile['timing'],
    startUs: number,
    private readonly emit: EventSink,
  ) {
    this.cmaNowUs = startUs;
  }

  /** Forgets what it knew of an area of that name. */
  start(start: AreaStart, atUs: number): void {
    const { name: area, basePfn, pages, isDefault, held: runs } = start;
    const timeUs = this.advanceCma(atUs);
    if (!this.areas.has(area))
      this.emit({ type: 'cma.area', timeUs, area, basePfn, pages, isDefault });
    this.areas.set(area, new ReplayedArea(start));
    this.emit({ type: 'cma.snapshot', timeUs, area, runs });
  }

  request(request: CmaRequest): EventOf<'cma.alloc'> {
    const { area, pages, alignOrder, owner, task } = request;
    const replayed = this.areas.get(area)!;
    const result = replayed.request(request);
    const latencyUs = cmaLatencyUs(this.timing, pages, result);
    const event: EventOf<'cma.alloc'> = {
      type: 'cma.alloc',
      timeUs: this.advanceCma(request.timeUs + latencyUs),
      area,
      pages,
      alignOrder,
      pfn: result.page === null ? null : replayed.area.basePfn + result.page,
      error: result.error,
      latencyUs,
      owner,
      task,
    };
    this.emit(event);
    return event;
  }

  release(release: CmaRelease): void {
    const { area } = release;
    const replayed = this.areas.get(area)!;
    const run = replayed.release(release);
    if (!run) return;
    const timeUs = this.advanceCma(release.timeUs);
    const pfn = replayed.area.basePfn + run.page;
    this.emit({ type: 'cma.release', timeUs, area, pfn, pages: run.pages });
  }

  private advanceCma(timeUs: number): number {
    this.cmaNowUs = Math.max(this.cmaNowUs, timeUs);
    return this.cmaNowUs;
  }
}

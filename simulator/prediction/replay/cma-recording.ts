import type { Pipeline } from '#core/analysis/pipeline';
import type { CmaAreaTrack } from '#core/capture/cma-area-track';
import { CmaTrack } from '#core/capture/cma-track';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { COMMAND_LINE_AREA, DEVICE_TREE_AREA } from '#core/formats/events/area-names';
import type { PageRun } from '#core/formats/events/memory';
import type { Profile } from '#core/formats/profile/schema';
import { PAGE_BYTES } from '#core/base/units';
import { updatedFailure } from '#core/reading/reconcile/merge-reports';

type AreaEvent = EventOf<'cma.alloc' | 'cma.release' | 'cma.snapshot'>;

export interface RecordedArea {
  name: string;
  isDefault: boolean;
  basePfn: number | null;
  pages: number | null;
  /** What was held before the first event, if the capture says. */
  snapshot: PageRun[] | null;
  events: AreaEvent[];
}

export function requestsOf({ events }: RecordedArea): EventOf<'cma.alloc'>[] {
  return events.filter((event) => event.type === 'cma.alloc');
}

/** A kernel log shows only the requests that failed, which says nothing of the rest. */
export function holdsDemand(area: RecordedArea): boolean {
  return requestsOf(area).some(
    ({ pfn, alignOrder }) => pfn !== null || alignOrder !== null || area.snapshot !== null,
  );
}

type AreaLog = Pick<RecordedArea, 'snapshot' | 'events'> & { isNamed: boolean };

/** The CMA events of a capture, log or trace, sorted by area. */
export class CmaRecording {
  gaps = 0;
  private readonly track = new CmaTrack();
  private readonly logs = new Map<CmaAreaTrack, AreaLog>();
  private readonly failures: { log: AreaLog; event: EventOf<'cma.alloc'> }[] = [];
  private readonly namedByProfile = new Set<string>();
  private hasAnnouncement = false;

  constructor(private readonly profile?: Profile) {}

  /** Call it before the first event. The profile can name an area that the kernel does not. */
  follow(pipeline: Pipeline): void {
    pipeline.nameAreasBy((pfn) => {
      const name = this.privateAreaAt(pfn)?.name ?? null;
      if (name !== null) this.namedByProfile.add(name);
      return name;
    });
    pipeline.follow((event) => this.record(event));
  }

  /** Those with requests. The default area comes first, then the busiest. */
  areas(): RecordedArea[] {
    const logs = [...this.logs]
      .filter(([, { events }]) => events.some(({ type }) => type === 'cma.alloc'))
      .sort(([, a], [, b]) => b.events.length - a.events.length);
    const [defaultTrack] = logs.find(([track, log]) => this.isDefault(track, log)) ?? [];
    return logs
      .map(([track, { snapshot, events }]) => {
        return { ...this.placeOf(track), isDefault: track === defaultTrack, snapshot, events };
      })
      .sort((a, b) => Number(b.isDefault) - Number(a.isDefault));
  }

  private record(event: BenchEvent): void {
    switch (event.type) {
      case 'gap':
        return void this.gaps++;
      case 'cma.area':
        this.hasAnnouncement = true;
        return this.track.announce(event);
      case 'cma.snapshot': {
        const log = this.logOf(event);
        if (log.events.length === 0) log.snapshot = event.runs;
        else log.events.push(event);
        return;
      }
      case 'cma.alloc-update':
        return this.updateFailure(event);
      case 'cma.alloc':
      case 'cma.release': {
        const log = this.logOf(event);
        if (event.type === 'cma.alloc' && event.error !== null) this.failures.push({ log, event });
        if (event.pages > 0) log.events.push(event);
      }
    }
  }

  /** Among the requests, a failure has the place that the trace gives it. */
  private updateFailure(update: EventOf<'cma.alloc-update'>): void {
    const { log, event } = this.failures[update.index]!;
    const at = log.events.lastIndexOf(event);
    if (at < 0) return;
    const failure = updatedFailure(event, update);
    if (update.reportedBy?.at(-1) !== 'trace') return void (log.events[at] = failure);
    log.events.splice(at, 1);
    log.events.push({ ...failure, timeUs: update.timeUs });
  }

  private logOf(event: AreaEvent): AreaLog {
    const track = this.track.areaOf(event);
    const log = this.logs.get(track) ?? { snapshot: null, events: [], isNamed: false };
    log.isNamed ||= event.area !== null;
    this.logs.set(track, log);
    return log;
  }

  private isDefault(track: CmaAreaTrack, { isNamed }: AreaLog): boolean {
    if (this.hasAnnouncement) return track === this.track.select();
    const names = [COMMAND_LINE_AREA, DEVICE_TREE_AREA, this.profile?.cma.areas[0]?.name];
    return !isNamed || names.includes(track.name);
  }

  private placeOf({ name, basePfn, pages }: CmaAreaTrack) {
    const own = this.privateAreas().find((area) => area.name === name);
    if (!own || basePfn !== null || !this.namedByProfile.has(name)) return { name, basePfn, pages };
    return { name, basePfn: own.base! / PAGE_BYTES, pages: own.bytes / PAGE_BYTES };
  }

  private privateAreaAt(pfn: number) {
    const address = pfn * PAGE_BYTES;
    return this.privateAreas().find(
      ({ base = NaN, bytes }) => address >= base && address < base + bytes,
    );
  }

  private privateAreas() {
    return this.profile?.cma.areas.slice(1) ?? [];
  }
}

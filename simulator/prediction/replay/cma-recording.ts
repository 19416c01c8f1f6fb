import { CmaTrack } from '#core/capture/cma-track';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, formatHex, MIB, PAGE_BYTES } from '#core/base/units';

type AreaEvent = EventOf<'cma.alloc' | 'cma.release' | 'cma.snapshot'>;

/** What kernels call the area of `cma=` and its device-tree node, and we one with no name. */
const DEFAULT_AREA_NAMES = ['reserved', 'linux,cma', 'default'];

/** Where a kernel names no areas, pages this far apart are taken to lie in different ones. */
const AREA_DISTANCE_PAGES = bytesToPages(128 * MIB);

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

/** The CMA events of a capture, log or trace, sorted by area. */
export class CmaRecording {
  gaps = 0;
  private readonly track = new CmaTrack();
  private readonly recorded = new Map<object, RecordedArea>();
  private readonly namedAreas = new Set<RecordedArea>();
  private defaultName: string | undefined;

  constructor(private readonly profile?: Profile) {}

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'gap':
        return void this.gaps++;
      case 'cma.area':
        this.track.announce(event);
        this.defaultName = this.track.areas[0]?.name;
        return;
      case 'cma.snapshot': {
        const area = this.areaOf(event.area, null);
        if (area.events.length === 0) area.snapshot = event.runs;
        else area.events.push(event);
        return;
      }
      case 'cma.alloc':
      case 'cma.release':
        if (event.pages > 0) this.areaOf(event.area, event.pfn).events.push(event);
    }
  }

  /** Those with requests. The default area comes first, then the busiest. */
  areas(): RecordedArea[] {
    const areas = [...this.recorded.values()]
      .flatMap((area) => (this.namedAreas.has(area) ? [area] : splitByAddress(area)))
      .filter((area) => requestsOf(area).length > 0)
      .sort((a, b) => b.events.length - a.events.length);
    const defaultNames = this.defaultName
      ? [this.defaultName]
      : [...DEFAULT_AREA_NAMES, this.profile?.cma.areas[0]?.name];
    const defaultArea = areas.find(({ name }) => defaultNames.includes(name));
    if (!defaultArea) return areas;
    return [{ ...defaultArea, isDefault: true }, ...areas.filter((area) => area !== defaultArea)];
  }

  private areaOf(name: string | null, pfn: number | null): RecordedArea {
    const known = this.track.areaOf(name, pfn);
    const own = name === null && !known.contains(pfn ?? -1) ? this.privateAreaAt(pfn) : undefined;
    const key = own ?? known;
    let area = this.recorded.get(key);
    if (!area) {
      const place = own
        ? { name: own.name, basePfn: own.base! / PAGE_BYTES, pages: own.bytes / PAGE_BYTES }
        : { name: known.name, basePfn: known.basePfn, pages: known.pages };
      area = { ...place, isDefault: false, snapshot: null, events: [] };
      this.recorded.set(key, area);
    }
    if (name !== null || area.basePfn !== null) this.namedAreas.add(area);
    return area;
  }

  private privateAreaAt(pfn: number | null) {
    const address = (pfn ?? NaN) * PAGE_BYTES;
    const privateAreas = this.profile?.cma.areas.slice(1) ?? [];
    return privateAreas.find(({ base = NaN, bytes }) => address >= base && address < base + bytes);
  }
}

/** The busiest part keeps the name, and the failures, which have no address. */
function splitByAddress(area: RecordedArea): RecordedArea[] {
  const placed = area.events.flatMap((event) =>
    event.type === 'cma.snapshot' || event.pfn === null ? [] : [{ event, pfn: event.pfn }],
  );
  const clusters: { firstPfn: number; events: Set<AreaEvent> }[] = [];
  let endPfn = -Infinity;
  for (const { event, pfn } of placed.sort((a, b) => a.pfn - b.pfn)) {
    if (pfn - endPfn >= AREA_DISTANCE_PAGES) clusters.push({ firstPfn: pfn, events: new Set() });
    clusters.at(-1)!.events.add(event);
    endPfn = Math.max(endPfn, pfn + event.pages);
  }
  const others = clusters.sort((a, b) => b.events.size - a.events.size).slice(1);
  const isElsewhere = (event: AreaEvent) => others.some(({ events }) => events.has(event));
  return [
    { ...area, events: area.events.filter((event) => !isElsewhere(event)) },
    ...others.map(({ firstPfn, events }) => ({
      ...area,
      name: formatHex(firstPfn * PAGE_BYTES),
      events: area.events.filter((event) => events.has(event)),
    })),
  ];
}

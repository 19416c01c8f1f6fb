import type { EventOf } from '../formats/events';
import { ALL_AREAS } from '../formats/events/area-names';
import { formatHex, formatPages, PAGE_BYTES } from '../base/units';
import { CmaAreaTrack, type CmaFailure } from './cma-area-track';
import type { AreaEvent, CmaArea } from './cma-areas';

const UNNAMED_AREA = 'default';

/** What the reconciler says of a CMA event's place. */
type Placed = Pick<EventOf<'cma.alloc'>, 'area' | 'areaId' | 'boot' | 'timeUs'> & {
  pfn?: number | null;
};

/** The CMA areas of a capture. One that several boots reserve alike has one track for them all. */
export class CmaTrack {
  /** The latest boot's areas come first, beginning with the default area. */
  areas: CmaAreaTrack[] = [];
  /** Readings that sum over every area. */
  readonly totals = new CmaAreaTrack(ALL_AREAS, null, null);
  private readonly byId = new Map<number | undefined, CmaAreaTrack>();
  private readonly origins = new Map<CmaAreaTrack, { name: string | null; pfn: number | null }>();
  private readonly failures: { track: CmaAreaTrack; failure: CmaFailure }[] = [];
  private boot: number | undefined;
  private areasOfBoot = new Set<CmaAreaTrack>();

  announce(event: EventOf<'cma.area'>): void {
    const { areaId, area: name, basePfn, pages, isDefault } = event;
    const known = this.byId.get(areaId);
    // The area's requests may have been seen before its place was.
    if (known?.basePfn === null) Object.assign(known, { basePfn, pages });
    const track = known ?? this.open(event, basePfn, pages);
    this.origins.set(track, { name: name ?? this.origins.get(track)!.name, pfn: basePfn });
    if (isDefault) this.areas = [track, ...this.areas.filter((one) => one !== track)];
    this.nameAreas();
  }

  areaOf(event: Placed): CmaAreaTrack {
    if (event.area === ALL_AREAS) return this.totals;
    const track = this.byId.get(event.areaId) ?? this.open(event, null, null);
    const origin = this.origins.get(track)!;
    if (origin.name === null && event.area !== null && track.basePfn === null) {
      origin.name = event.area;
      this.nameAreas();
    }
    return track;
  }

  /** @param area The event's area, which has already taken it. */
  add(event: AreaEvent, area: CmaArea): void {
    if (event.type === 'cma.area') return this.announce(event);
    if (event.type === 'cma.alloc-update') {
      const known = this.failures[event.index];
      known?.track.add(event, area);
      return known?.track.updateFailure(known.failure, event);
    }
    const track = this.areaOf(event);
    track.add(event, area);
    if (event.type === 'cma.alloc' && event.error !== null) {
      this.failures.push({ track, failure: track.failures.at(-1)! });
    }
  }

  /** By name, or the default area. A capture that has only sums shows those. */
  select(name?: string): CmaAreaTrack | undefined {
    if (name !== undefined) return this.areas.find((area) => area.name === name);
    return this.areas[0] ?? (this.totals.pages === null ? undefined : this.totals);
  }

  private open(event: Placed, basePfn: number | null, pages: number | null): CmaAreaTrack {
    const { area: name, areaId, boot, timeUs } = event;
    if (boot !== this.boot) this.areasOfBoot = new Set();
    this.boot = boot;
    const ofEarlierBoot = this.areas.find((one) => {
      const isAlike = one.basePfn === basePfn && one.pages === pages;
      return isAlike && this.origins.get(one)!.name === name && !this.areasOfBoot.has(one);
    });
    ofEarlierBoot?.restart(timeUs);
    const track = ofEarlierBoot ?? new CmaAreaTrack(UNNAMED_AREA, basePfn, pages);
    this.byId.set(areaId, track);
    this.origins.set(track, { name, pfn: basePfn ?? event.pfn ?? null });

    const others = this.areas.filter((one) => one !== track);
    this.areas = others.toSpliced(this.areasOfBoot.size, 0, track);
    this.areasOfBoot.add(track);
    this.nameAreas();
    return track;
  }

  /** The latest area of a name keeps it, and earlier ones are told apart by their size and place. */
  private nameAreas(): void {
    const unnamed = this.areas.filter((track) => this.origins.get(track)!.name === null);
    const taken = new Set<string>();
    for (const track of this.areas) {
      const { name, pfn } = this.origins.get(track)!;
      const hasAddress = pfn !== null && (track.basePfn !== null || unnamed.length > 1);
      const plain = name ?? (hasAddress ? formatHex(pfn * PAGE_BYTES) : UNNAMED_AREA);
      track.name = taken.has(plain) ? `${plain} (${describePlace(track)})` : plain;
      taken.add(track.name);
    }
  }
}

function describePlace({ basePfn, pages }: CmaAreaTrack): string {
  if (pages === null) return 'earlier boot';
  return formatPages(pages) + (basePfn === null ? '' : ` at ${formatHex(basePfn * PAGE_BYTES)}`);
}

import { endOf, spanning, type PageRange } from '../../base/page-runs';
import { bytesToPages, MIB } from '../../base/units';
import type { EventOf } from '../../formats/events';

/** A kernel has a handful of areas. A damaged log could name any number. */
const MAX_AREAS = 64;
/** Where a kernel names no areas, pages this far apart are taken to lie in different ones. */
const AREA_DISTANCE_PAGES = bytesToPages(128 * MIB);

/** One CMA area of one boot. */
export class KnownArea {
  /** Null unless a boot message or the board gave the area's size. */
  announced: { basePfn: number | null; pages: number } | null = null;
  /** How many runs of pages were seen taken or released, and the bounds of them all. */
  seenRuns = 0;
  seen: PageRange | null = null;

  constructor(
    readonly id: number,
    public name: string | null,
  ) {}

  overlaps(pfn: number | null, pages = 1): boolean {
    const basePfn = this.announced?.basePfn ?? null;
    if (pfn === null || basePfn === null) return false;
    return pfn < basePfn + this.announced!.pages && basePfn < pfn + pages;
  }

  wasSeenNear(pfn: number, distancePages: number): boolean {
    const { seen } = this;
    return seen !== null && pfn >= seen.page - distancePages && pfn < endOf(seen) + distancePages;
  }

  noteRun(pfn: number, pages: number): void {
    this.seenRuns++;
    this.seen = spanning(this.seen, { page: pfn, pages });
  }
}

/** Finds the area that an event means. Kernels give its name, an address in it, or neither. */
export class AreaFinder {
  /** The areas of the present boot, the default one first. */
  private areas: KnownArea[] = [];
  private nextId = 0;

  get count(): number {
    return this.areas.length;
  }

  forget(): void {
    this.areas = [];
  }

  announce(event: EventOf<'cma.area'>): KnownArea {
    const { area: name, basePfn, pages, isDefault } = event;
    const repeated = this.areas.find(({ announced, name: knownName }) => {
      const isSamePlace = announced?.basePfn === basePfn && announced.pages === pages;
      return isSamePlace && (basePfn !== null || knownName === name);
    });
    if (repeated) return repeated;

    // A log that was filtered shows no greeting between its boots, only an area in another's place.
    const isReplaced = (area: KnownArea) =>
      area.overlaps(basePfn, pages) || (name !== null && area.name === name);
    const area = this.usedBefore(event) ?? new KnownArea(this.nextId++, name);
    const others = this.areas.filter((one) => one !== area && !isReplaced(one)).slice(0, MAX_AREAS);
    const isFirst = isDefault === true || area === this.areas[0];
    this.areas = isFirst ? [area, ...others] : [...others, area];
    area.announced = { basePfn, pages };
    area.name ??= name;
    return area;
  }

  /** The area of pages that were taken or released. */
  findHolding(name: string | null, pfn: number, pages: number): KnownArea {
    const area = name === null ? (this.at(pfn) ?? this.unnamedNear(pfn)) : this.find(name, pfn);
    area.noteRun(pfn, pages);
    return area;
  }

  find(name: string | null, pfn: number | null): KnownArea {
    const known = this.at(pfn) ?? (name === null ? this.likeliest(pfn) : this.named(name, pfn));
    return known ?? this.add(name);
  }

  /** The area that is known to contain a page. */
  containing(pfn: number): KnownArea | undefined {
    return this.at(pfn) ?? this.areas.find((area) => area.wasSeenNear(pfn, 0));
  }

  private at(pfn: number | null): KnownArea | undefined {
    return this.areas.find((area) => area.overlaps(pfn));
  }

  /** Old boot messages and busy ranges give no name, though the failures after them do. */
  private named(name: string, pfn: number | null): KnownArea | undefined {
    const known = this.areas.find((area) => area.name === name);
    if (known) return known;
    const unnamed = this.areas.find(
      (area) => area.name === null && (area.announced ? pfn === null : area.seenRuns === 0),
    );
    if (unnamed && !unnamed.announced) unnamed.name = name;
    return unnamed;
  }

  private likeliest(pfn: number | null): KnownArea | undefined {
    const holder = pfn === null ? undefined : this.containing(pfn);
    const [first] = this.areas;
    if (holder || first?.announced) return holder ?? first;
    const unnamed = this.areas.filter((area) => area.name === null);
    return unnamed.sort((a, b) => b.seenRuns - a.seenRuns)[0] ?? first;
  }

  private unnamedNear(pfn: number): KnownArea {
    const [first] = this.areas;
    if (first?.announced) return first;
    const isNear = (area: KnownArea) =>
      area.seenRuns === 0 || area.wasSeenNear(pfn, AREA_DISTANCE_PAGES);
    const near = this.areas.find((area) => area.name === null && isNear(area));
    return near ?? this.containing(pfn) ?? this.add(null);
  }

  /** A trace may stand before the log that announces its areas. */
  private usedBefore(event: EventOf<'cma.area'>): KnownArea | undefined {
    const { area: name, basePfn, pages, isDefault } = event;
    return this.areas.find(({ announced, seen, name: usedName }) => {
      if (announced) return false;
      if (seen && basePfn !== null) {
        return seen.page >= basePfn && endOf(seen) <= basePfn + pages;
      }
      return usedName === null ? isDefault === true : usedName === name;
    });
  }

  private add(name: string | null): KnownArea {
    if (this.areas.length > MAX_AREAS) return this.areas.at(-1)!;
    const area = new KnownArea(this.nextId++, name);
    this.areas.push(area);
    return area;
  }
}

import type { EventOf } from '../formats/events';
import { ALL_AREAS } from '../formats/events/memory';
import { formatHex, PAGE_BYTES } from '../base/units';
import { CmaAreaTrack } from './cma-area-track';

const UNNAMED_AREA = 'default';

/** Finds the area that an event means: kernels give its name, its address, or neither. */
export class CmaTrack {
  /** The default area comes first. */
  readonly areas: CmaAreaTrack[] = [];
  /** Readings that sum over every area. */
  readonly totals = new CmaAreaTrack(ALL_AREAS, null, null);
  private readonly unnamed = new Set<CmaAreaTrack>();

  announce({ area: name, basePfn, pages, isDefault }: EventOf<'cma.area'>): void {
    if (basePfn !== null && this.areas.some((area) => area.basePfn === basePfn)) return;
    const address = basePfn === null ? UNNAMED_AREA : formatHex(basePfn * PAGE_BYTES);
    const isTaken = this.areas.some((area) => area.name === name);
    const area = new CmaAreaTrack(name === null || isTaken ? address : name, basePfn, pages);
    if (name === null) this.unnamed.add(area);
    if (isDefault) this.areas.unshift(area);
    else this.areas.push(area);
  }

  areaOf(name: string | null, pfn: number | null = null): CmaAreaTrack {
    if (name === ALL_AREAS) return this.totals;
    const known =
      this.areas.find((area) => pfn !== null && area.contains(pfn)) ??
      this.areas.find((area) => (name === null ? true : area.name === name)) ??
      this.areas.find((area) => pfn === null && this.unnamed.has(area));
    if (known) return known;
    const area = new CmaAreaTrack(name ?? UNNAMED_AREA, null, null);
    this.areas.push(area);
    return area;
  }

  /** By name, or the default area. A capture that has only sums shows those. */
  select(name?: string): CmaAreaTrack | undefined {
    if (name !== undefined) return this.areas.find((area) => area.name === name);
    return this.areas[0] ?? (this.totals.pages === null ? undefined : this.totals);
  }
}

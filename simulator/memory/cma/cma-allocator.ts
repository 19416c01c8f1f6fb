import type { Machine } from '../../engine/machine';
import { Signal } from '#core/base/signal';
import type { Allocation, Segment } from '../pages/segment';
import { ATOMIC_POOL_OWNER, bootCmaAreas, cmaAlignOrder, type BootedArea } from './boot-areas';
import type { CmaArea } from './cma-area';
import { cmaLatencyUs } from './cma-latency';
import { logBusyRange, logFailure } from './cma-messages';

export interface CmaRequest {
  area: CmaArea;
  pages: number;
  owner: string;
  /** Left out, it is what the DMA layer asks for. */
  alignOrder?: number;
  /** Where the caller turns when CMA refuses. */
  fallback?: () => Allocation | null;
}

/** The board's CMA areas, with the time, events and log lines of each request. */
export class CmaAllocator {
  readonly areas: readonly CmaArea[];
  /** Null under `cma=0`. */
  readonly defaultArea: CmaArea | null;
  readonly onAllocated = new Signal<{ area: CmaArea; page: number }>();
  private readonly booted: BootedArea[];
  private readonly reportedMovablePages = new Map<CmaArea, number>();

  constructor(private readonly machine: Machine) {
    this.booted = bootCmaAreas(machine.profile);
    this.areas = this.booted.map(({ area }) => area);
    this.defaultArea = this.booted.find(({ isDefault }) => isDefault)?.area ?? null;
    const timeUs = machine.nowUs;
    for (const { area, isDefault, runs } of this.booted) {
      const { name, basePfn, pages } = area;
      machine.emit({ type: 'cma.area', timeUs, area: name, basePfn, pages, isDefault });
      machine.emit({ type: 'cma.snapshot', timeUs, area: name, runs });
    }
    this.reportMovablePages();
  }

  /** The pages set aside at boot for callers that cannot sleep, if CMA supplied them. */
  get atomicPoolSegment(): Segment | null {
    const booted = this.booted.find(({ isDefault }) => isDefault);
    const run = booted?.runs.find(({ owner }) => owner === ATOMIC_POOL_OWNER);
    return booted && run ? { pfn: booted.area.basePfn + run.page, pages: run.pages } : null;
  }

  privateAreaOf(device: string): CmaArea | null {
    return this.booted.find(({ devices }) => devices.includes(device))?.area ?? null;
  }

  allocate(request: CmaRequest): Allocation | null {
    const { area, pages, owner, fallback } = request;
    const { machine } = this;
    const alignOrder = request.alignOrder ?? cmaAlignOrder(machine.profile, pages);
    const result = area.allocate(pages, alignOrder);
    const latencyUs = machine.spend(cmaLatencyUs(machine.profile.timing, pages, result));
    for (const page of result.busyPages) this.reportBusy(area, area.basePfn + page, pages);

    const substitute = result.error ? (fallback?.() ?? null) : null;
    machine.emit({
      type: 'cma.alloc',
      timeUs: machine.nowUs,
      area: area.name,
      pages,
      alignOrder,
      pfn: result.error ? null : area.basePfn + result.page,
      error: result.error,
      latencyUs,
      owner,
      busyRetries: result.busyPages.length,
      migratedPages: result.migratedPages,
      fellBack: substitute !== null,
    });
    if (result.migratedPages > 0) this.reportMovablePages();
    if (result.error) {
      logFailure(machine, area, pages, result.error);
      return substitute;
    }
    const { page } = result;
    this.onAllocated.send({ area, page });
    const segments = [{ pfn: area.basePfn + page, pages }];
    return { segments, isCma: true, free: () => this.release(area, page, pages) };
  }

  /** Emits a reading for each area whose movable pages have changed in number. */
  reportMovablePages(): void {
    for (const area of this.areas) {
      if (this.reportedMovablePages.get(area) === area.movablePages) continue;
      this.reportedMovablePages.set(area, area.movablePages);
      this.machine.emit({
        type: 'cma.usage',
        timeUs: this.machine.nowUs,
        area: area.name,
        totalPages: area.pages,
        usedPages: area.usedPages,
        lentPages: area.movablePages,
        idlePages: area.idlePages,
        largestFreePages: area.largestFreePages,
      });
    }
  }

  private reportBusy(area: CmaArea, pfn: number, pages: number): void {
    const { machine } = this;
    machine.emit({ type: 'cma.busy', timeUs: machine.nowUs, area: area.name, pfn, pages });
    logBusyRange(machine, pfn, pages);
  }

  /** Any part of an allocation may go back on its own, in place of its `free`. */
  release(area: CmaArea, page: number, pages: number): void {
    const { machine } = this;
    area.release(page, pages);
    const pfn = area.basePfn + page;
    machine.emit({ type: 'cma.release', timeUs: machine.nowUs, area: area.name, pfn, pages });
  }
}

import { errnoReturnValue } from '../base/errno';
import type { BenchEvent, EventOf } from '../formats/events';
import { formatHex, PAGE_BYTES } from '../base/units';

interface CmaRegion {
  base: string | null;
  bytes: number;
}

interface CmaFailure {
  pages: number;
  errno: number | null;
}

interface Fault {
  mmu: EventOf<'mmu.fault'>['mmu'];
  address: string;
  access: EventOf<'mmu.fault'>['access'];
}

export interface SummaryResult {
  cmaRegions: CmaRegion[];
  cmaFailures: CmaFailure[];
  faults: Fault[];
  gpuTimeouts: number;
  panics: number;
  /** By unit: "gp" and "pp" under lima; "gp", "pp0"... under the vendor driver. */
  gpuJobs: Record<string, { count: number; meanRunUs: number }>;
}

/** The figures that `analyze` gives for a stream of reconciled events. Jobs are summed, not kept. */
export class Summary {
  private readonly regions = new Map<string, CmaRegion>();
  private readonly failures: CmaFailure[] = [];
  private readonly faults: Fault[] = [];
  private readonly jobs = new Map<string, { count: number; runUs: number }>();
  private gpuTimeouts = 0;
  private panics = 0;

  add(event: BenchEvent): void {
    if (event.type === 'gpu.job') this.addJob(event);
    else if (event.type === 'cma.area') this.addRegion(event);
    else if (event.type === 'cma.alloc') this.addAllocation(event);
    else if (event.type === 'cma.alloc-update') this.failures[event.index] = failureOf(event);
    else if (event.type === 'mmu.fault') this.faults.push(faultOf(event));
    else if (event.type === 'mmu.fault-update') this.faults[event.index] = faultOf(event);
    else if (event.type === 'gpu.timeout') this.gpuTimeouts++;
    else if (event.type === 'kernel.panic') this.panics++;
  }

  result(): SummaryResult {
    const units = [...this.jobs].sort(([a], [b]) => (a < b ? -1 : 1));
    return {
      cmaRegions: [...this.regions.values()],
      cmaFailures: this.failures.map((failure) => ({ ...failure })),
      faults: this.faults.map((fault) => ({ ...fault })),
      gpuTimeouts: this.gpuTimeouts,
      panics: this.panics,
      gpuJobs: Object.fromEntries(
        units.map(([unit, { count, runUs }]) => [unit, { count, meanRunUs: runUs / count }]),
      ),
    };
  }

  private addJob({ unit, runUs }: EventOf<'gpu.job'>): void {
    const total = this.jobs.get(unit);
    if (!total) return void this.jobs.set(unit, { count: 1, runUs });
    total.count++;
    total.runUs += runUs;
  }

  private addRegion({ basePfn, pages }: EventOf<'cma.area'>): void {
    const base = basePfn === null ? null : formatHex(basePfn * PAGE_BYTES);
    this.regions.set(`${base} ${pages}`, { base, bytes: pages * PAGE_BYTES });
  }

  private addAllocation(request: EventOf<'cma.alloc'>): void {
    if (request.error !== null) this.failures.push(failureOf(request));
  }
}

function failureOf({ pages, error }: EventOf<'cma.alloc' | 'cma.alloc-update'>): CmaFailure {
  return { pages, errno: errnoReturnValue(error ?? 'unknown') };
}

function faultOf({ mmu, address, access }: EventOf<'mmu.fault' | 'mmu.fault-update'>): Fault {
  return { mmu, address: formatHex(address), access };
}

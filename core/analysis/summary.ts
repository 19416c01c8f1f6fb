import { errnoReturnValue } from '../base/errno';
import type { BenchEvent, EventOf } from '../formats/events';
import { formatHex, PAGE_BYTES } from '../base/units';
import { ActivitySummary, type Activity } from './figures/activity-summary';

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

export interface SummaryResult extends Activity {
  cmaRegions: CmaRegion[];
  cmaFailures: CmaFailure[];
  faults: Fault[];
  gpuTimeouts: number;
  panics: number;
}

/** The figures that `analyze` gives for a stream of reconciled events. Jobs are summed, not kept. */
export class Summary {
  private readonly regions = new Map<string, CmaRegion>();
  private readonly failures: CmaFailure[] = [];
  private readonly faults: Fault[] = [];
  private readonly activity = new ActivitySummary();
  private gpuTimeouts = 0;
  private panics = 0;

  add(event: BenchEvent): void {
    this.activity.add(event);
    if (event.type === 'gpu.job') return;
    if (event.type === 'cma.area') this.addRegion(event);
    else if (event.type === 'cma.alloc') this.addAllocation(event);
    else if (event.type === 'cma.alloc-update') this.failures[event.index] = failureOf(event);
    else if (event.type === 'mmu.fault') this.faults.push(faultOf(event));
    else if (event.type === 'mmu.fault-update') this.faults[event.index] = faultOf(event);
    else if (event.type === 'gpu.timeout') this.gpuTimeouts++;
    else if (event.type === 'kernel.panic') this.panics++;
  }

  result(): SummaryResult {
    return {
      cmaRegions: [...this.regions.values()],
      cmaFailures: this.failures.map((failure) => ({ ...failure })),
      faults: this.faults.map((fault) => ({ ...fault })),
      gpuTimeouts: this.gpuTimeouts,
      panics: this.panics,
      ...this.activity.result(),
    };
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

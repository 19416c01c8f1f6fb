import { errnoReturnValue } from '../base/errno';
import type { EventOf, EventType, ReconciledEvent } from '../formats/events';
import { comesInBulk } from '../formats/events/traits';
import { formatHex, PAGE_BYTES } from '../base/units';
import { PackedList, type LongList } from '../base/series/packed-list';
import type { CountName, Cut } from '../capture/coverage';
import type { Activity, Figures } from '../capture/figures';

/** Failures and faults beyond this many of each are only counted, which bounds the memory. */
const MAX_LISTED = 2_000_000;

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

/** The counts behind each key of the result. A key is known if any of them is above 0, or all are 0. */
const COUNTS_OF_KEYS = {
  cmaFailures: ['cmaFailures'],
  faults: ['maliFaults', 'sysmmuFaults'],
  gpuTimeouts: ['gpuTimeouts'],
  panics: ['panics'],
  gpuJobs: ['gpuJobs'],
} satisfies Record<string, CountName[]>;

type CountKey = keyof typeof COUNTS_OF_KEYS;

export interface SummaryResult extends Activity {
  cmaRegions: CmaRegion[];
  cmaFailures: CmaFailure[];
  faults: Fault[];
  /** These two are null for a board that was watched without its kernel log. */
  gpuTimeouts: number | null;
  panics: number | null;
  /** The keys whose 0 or empty list says nothing, for want of a source. Missing if there are none. */
  notKnown?: CountKey[];
  /** Set for a part of a longer capture. */
  cut?: Cut;
  /** How many the two lists leave out. It is missing while they are complete. */
  unlisted?: { cmaFailures: number; faults: number };
}

/** For a storm, whose faults would take far more memory as objects. */
export interface LongSummary extends Omit<SummaryResult, 'cmaFailures' | 'faults'> {
  cmaFailures: LongList<CmaFailure>;
  faults: LongList<Fault>;
}

/** Every combination once, so that a fault is an address and one of these. */
const FAULT_KINDS = (['mali', 'sysmmu'] as const).flatMap((mmu) =>
  (['read', 'write', null] as const).map((access) => ({ mmu, access })),
);

/** What `analyze` and `record` print: the figures, and lists of the areas, failures and faults. */
export class Summary {
  private readonly regions = new Map<string, CmaRegion>();
  private readonly failures = new PackedList(MAX_LISTED, failureOf);
  private readonly faults = new PackedList(MAX_LISTED, faultOf);

  constructor(private readonly figures: Figures) {}

  add(event: ReconciledEvent): void {
    const { type } = event;
    if (comesInBulk(type)) return;
    if (type === 'cma.area') this.addRegion(event);
    else if (type === 'cma.alloc') this.addAllocation(event);
    else if (type === 'cma.alloc-update')
      this.failures.set(event.index, event.pages, errnoOf(event));
    else if (type === 'mmu.fault') this.faults.push(event.address, kindOf(event));
    else if (type === 'mmu.fault-update')
      this.faults.set(event.index, event.address, kindOf(event));
  }

  result(): SummaryResult {
    return { ...this.longResult(), cmaFailures: [...this.failures], faults: [...this.faults] };
  }

  longResult(): LongSummary {
    const unlisted = { cmaFailures: this.failures.unlisted, faults: this.faults.unlisted };
    const { coverage } = this.figures;
    const countOf = (type: EventType) =>
      coverage.countOf(type) || (coverage.isRunWithoutLog ? null : 0);
    const notKnown = this.notKnown();
    return {
      cmaRegions: [...this.regions.values()],
      cmaFailures: this.failures,
      faults: this.faults,
      ...(unlisted.cmaFailures + unlisted.faults > 0 && { unlisted }),
      gpuTimeouts: countOf('gpu.timeout'),
      panics: countOf('kernel.panic'),
      ...(notKnown.length > 0 && { notKnown }),
      ...(coverage.cut && { cut: coverage.cut }),
      ...this.figures.activity(),
    };
  }

  private notKnown(): CountKey[] {
    return (Object.keys(COUNTS_OF_KEYS) as CountKey[]).filter((key) => {
      const counts = COUNTS_OF_KEYS[key].map((name) => this.figures.count(name));
      return counts.includes(null) && !counts.some(Boolean);
    });
  }

  private addRegion({ basePfn, pages }: EventOf<'cma.area'>): void {
    const base = basePfn === null ? null : formatHex(basePfn * PAGE_BYTES);
    this.regions.set(`${base} ${pages}`, { base, bytes: pages * PAGE_BYTES });
  }

  private addAllocation(request: EventOf<'cma.alloc'>): void {
    if (request.error !== null) this.failures.push(request.pages, errnoOf(request));
  }
}

function errnoOf({ error }: EventOf<'cma.alloc' | 'cma.alloc-update'>): number | null {
  return errnoReturnValue(error ?? 'unknown');
}

function failureOf(pages: number, errno: number | null): CmaFailure {
  return { pages, errno };
}

function kindOf({
  mmu,
  access,
}: EventOf<'mmu.fault' | 'mmu.fault-update'>): Omit<Fault, 'address'> {
  return FAULT_KINDS.find((kind) => kind.mmu === mmu && kind.access === access)!;
}

function faultOf(address: number, { mmu, access }: Omit<Fault, 'address'>): Fault {
  return { mmu, address: formatHex(address), access };
}

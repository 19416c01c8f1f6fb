import type { JOB_STATUSES } from '#core/formats/events/graphics';
import type { PageTables } from '../mmu/page-tables';
import type { SweptRange } from '../mmu/swept-range';
import type { TableMemory } from '../mmu/table-memory';
import type { CoreCost } from '../run-time';

export type Stage = 'gp' | 'pp';
export type JobStatus = (typeof JOB_STATUSES)[number];

/** Where the GP writes its polygon lists. */
export interface Heap {
  readonly bytes: number;
  /** Returns the bytes added: 0 if it cannot grow. */
  grow(): number;
}

/** What one core does for a job. With infinite cycles, its shader never ends. */
export interface JobPart extends CoreCost {
  ranges: readonly SweptRange[];
}

export interface Job {
  id: number;
  frame?: number;
  /** The index of the workload's step that it comes from. */
  step: number;
  client: string;
  /** 0 is the highest. */
  priority: number;
  /** What its ranges are checked against. */
  tables: PageTables | null;
  /** The page tables that the hardware is given, which lima then keeps alive. */
  tableMemory: TableMemory | null;
  /** When its wait is counted from. */
  queuedUs: number;
  parts: JobPart[];
  tiling: { heap: Heap; listBytes: number } | null;
  keepL2: boolean;
  onEnd(status: JobStatus): void;
}

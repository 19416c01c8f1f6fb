import type { MachineWithMemory } from '../../memory/machine-with-memory';
import type { GpuHardware } from '../hardware/hardware';
import type { Stage } from '../hardware/job';
import type { GpuAllocator } from '../memory/allocators';
import type { MappingRules } from '../mmu/address-space';
import type { TableMemory } from '../mmu/table-memory';
import type { Pipe } from './pipe';

/** Where lima and ARM's driver differ. */
export interface Driver extends MappingRules {
  readonly bufferKind: string;
  /** Whether importing a dma-buf again gives the buffer that the client already has. */
  readonly reusesImports: boolean;
  /** Whether a scene is drawn by a process with an address space of its own. */
  readonly scenesUseMesa: boolean;
  readonly importsUmp: boolean;
  readonly canKeepL2: boolean;
  /** Whether a queued job keeps its buffers mapped after the client frees them. */
  readonly jobsHoldBuffers: boolean;
  /** Whether a PP job is queued together with its GP job, rather than after it. */
  readonly queuesPpEarly: boolean;
  createTableMemory(board: MachineWithMemory, client: string): TableMemory;
  createPipe(hardware: GpuHardware, stage: Stage): Pipe;
  logOutOfMemory?(hardware: GpuHardware, allocator: GpuAllocator, bytes: number): void;
}

import type { GpuHardware } from '../hardware/hardware';
import type { Stage } from '../hardware/job';
import type { GpuAllocator } from '../memory/allocators';
import type { Pipe } from './pipe';

/** Where lima and ARM's driver differ. */
export interface Driver {
  readonly bufferKind: string;
  /** Page-table entry flags beyond presence and rights. */
  readonly cacheFlags: number;
  readonly importsUmp: boolean;
  readonly canKeepL2: boolean;
  /** Whether a queued job keeps its buffers mapped after the client frees them. */
  readonly jobsHoldBuffers: boolean;
  /** Whether a PP job is queued together with its GP job, rather than after it. */
  readonly queuesPpEarly: boolean;
  createPipe(hardware: GpuHardware, stage: Stage): Pipe;
  logOutOfMemory?(hardware: GpuHardware, allocator: GpuAllocator, bytes: number): void;
}

import { Machine } from './engine/machine';
import { GpuSubsystem } from './gpu/gpu-subsystem';
import { MediaSubsystem } from './media/media-subsystem';
import { MemorySystem } from './memory-system';
import { UserProcess } from './process/user-process';

/** A board just after boot. Making one emits its CMA areas at time 0. */
export class SimulatedBoard extends Machine {
  readonly memory: MemorySystem = new MemorySystem(this);
  readonly process: UserProcess = new UserProcess(this.memory);
  readonly media: MediaSubsystem = new MediaSubsystem(this);
  readonly gpu: GpuSubsystem = new GpuSubsystem(this);
}

import { GpuSubsystem } from '../gpu/gpu-subsystem';
import { MediaSubsystem } from '../media/media-subsystem';
import { MachineWithMemory } from '../memory/machine-with-memory';

/** A board just after boot. Making one emits its CMA areas at time 0. */
export class SimulatedBoard extends MachineWithMemory {
  readonly media: MediaSubsystem = new MediaSubsystem(this);
  readonly gpu: GpuSubsystem = new GpuSubsystem(this);
}

import { Machine } from '../engine/machine';
import { MemorySystem } from './memory-system';
import { UserProcess } from './process/user-process';

/** What the GPU and the media devices are built on: the kernel's allocators and one process. */
export class MachineWithMemory extends Machine {
  readonly memory: MemorySystem = new MemorySystem(this);
  readonly process: UserProcess = new UserProcess(this.memory);
}

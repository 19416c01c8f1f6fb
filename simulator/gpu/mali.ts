import type { GpuProfile } from '#core/formats/profile/gpu';
import { PAGE_BYTES } from '#core/base/units';
import type { MachineWithMemory } from '../memory/machine-with-memory';
import type { Driver } from './drivers/driver';
import { lima } from './drivers/lima';
import type { Pipe } from './drivers/pipe';
import { vendor } from './drivers/vendor';
import { GpuHardware } from './hardware/hardware';
import type { Stage } from './hardware/job';
import {
  BlockAllocator,
  carveoutNamed,
  DedicatedBuddyAllocator,
  OsAllocator,
  reportUsage,
  type GpuAllocator,
} from './memory/allocators';
import type { PageSource } from './memory/create-buffer';
import { PagedSpace, physicalSpace, unmappedSpace } from './mmu/address-space';
import { GpuSession } from './session';
import { gpuSettings, type GpuSettings } from './settings';

const DRIVERS = { lima, vendor };

/** The Mali-400 with its driver bound. */
export class Mali {
  readonly settings: GpuSettings;
  readonly driver: Driver;
  readonly hardware: GpuHardware;
  readonly pipes: Record<Stage, Pipe>;
  readonly allocator: GpuAllocator;
  /** Whether a scene is the display's DRM master. */
  isDisplayTaken = false;
  readonly sessions = new Map<string, GpuSession>();
  private lastJobId = 0;

  private readonly pages: PageSource = {
    allocate: (pages) => {
      const { allocator, driver, hardware } = this;
      const allocation = allocator.allocate(pages);
      if (!allocation) driver.logOutOfMemory?.(hardware, allocator, pages * PAGE_BYTES);
      return allocation;
    },
  };

  constructor(
    readonly board: MachineWithMemory,
    gpu: GpuProfile,
  ) {
    this.settings = gpuSettings(gpu, board.profile);
    this.driver = DRIVERS[gpu.driver];
    this.hardware = new GpuHardware(board, this.settings);
    this.pipes = {
      gp: this.driver.createPipe(this.hardware, 'gp'),
      pp: this.driver.createPipe(this.hardware, 'pp'),
    };
    this.allocator = createAllocator(board, this.settings);
    if (gpu.driver === 'vendor') reportUsage(board, 'mali', this.allocator);
  }

  /** A client opens the device on first use. */
  session(client: string): GpuSession {
    const open = this.sessions.get(client);
    if (open) return open;
    const { board, driver } = this;
    const space =
      this.settings.allocator === 'buddy'
        ? physicalSpace
        : new PagedSpace(board, client, driver, driver.createTableMemory(board, client));
    const session = new GpuSession(board, driver, this.pages, client, space);
    this.sessions.set(client, session);
    return session;
  }

  /** For buffers that take the GPU's memory, but none of the client's addresses. */
  unmappedSession(client: string): GpuSession {
    return new GpuSession(this.board, this.driver, this.pages, client, unmappedSpace);
  }

  closeSession(client: string): void {
    this.sessions.get(client)?.close();
    this.sessions.delete(client);
  }

  nextJobId(): number {
    return ++this.lastJobId;
  }
}

function createAllocator(board: MachineWithMemory, settings: GpuSettings): GpuAllocator {
  const { allocator, memoryLimitBytes } = settings;
  if (allocator === 'os') return new OsAllocator(board.memory.pages, memoryLimitBytes);
  const region = carveoutNamed(board.profile, 'mali');
  return allocator === 'block' ? new BlockAllocator(region) : new DedicatedBuddyAllocator(region);
}

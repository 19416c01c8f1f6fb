import { EXYNOS4_MASTERS, type MasterNames } from '#core/formats/exynos4-masters';
import { EXYNOS_DRM_ADDRESSES } from '#core/capture/mmu/device-addresses';
import { bytesToPages, KIB, MIB, PAGE_BYTES } from '#core/base/units';
import type { Profile } from '#core/formats/profile/schema';
import { modelFor } from '#core/formats/profile/socs';
import { LabelTable } from '../memory/process/label-table';
import type { MachineWithMemory } from '../memory/machine-with-memory';
import { BusMaster } from './bus-master';
import { Codec, CODEC_DEVICE, type Stream } from './codec';
import { Display } from './display';
import { DmaSpace } from './dma-space';
import { PRIVATE_IOVA_RANGE } from './sysmmu/iova-allocator';
import { G2dDrmRoute } from './g2d/drm-route';
import { G2dEngine } from './g2d/engine';
import { UserPages } from './g2d/user-pages';
import { G2dV4l2Route } from './g2d/v4l2-route';
import { GemAddresses } from './gem-addresses';
import { PhysicalMemory } from './physical-memory';

/** Assumed places, from the start of RAM, within the memory that the kernel keeps for itself. */
const COMMAND_LISTS = { offset: 23 * MIB, bytes: 64 * KIB };
const PAGE_TABLES = { offset: 24 * MIB, bytesEach: 2 * MIB };
const G2D_MASTERS = {
  exynos4210: EXYNOS4_MASTERS.g2dOf4210,
  exynos4412: EXYNOS4_MASTERS.g2dOf4412,
};

/** The System MMUs, G2D, display and codec. It is built after the memory system and the process. */
export class MediaSubsystem {
  readonly physical: PhysicalMemory;
  /** Each is null on a board that lacks it. */
  readonly g2d: G2dDrmRoute | G2dV4l2Route | null;
  readonly display: Display | null;
  readonly codec: Codec | null;
  readonly streams = new LabelTable<Stream>('stream');
  private readonly drmSpace: DmaSpace;
  private readonly gemAddresses: GemAddresses;
  private spaceCount = 0;

  constructor(private readonly board: MachineWithMemory) {
    const { profile, memory } = board;
    this.physical = new PhysicalMemory(memory.buffers);
    this.drmSpace = this.createSpace('exynos-drm', EXYNOS_DRM_ADDRESSES);
    this.gemAddresses = new GemAddresses(board, this.drmSpace, memory.drmDevices.exynos);
    this.g2d = profile.g2d && this.createG2d(profile.g2d);
    this.display = profile.display && this.createDisplay(profile.display);
    const hasCodec = profile.devices.some(({ role }) => role === 'codec');
    this.codec = hasCodec ? new Codec(board, memory, this.createSpace(CODEC_DEVICE)) : null;
  }

  private createG2d({ route, clockMhz }: NonNullable<Profile['g2d']>) {
    const { board } = this;
    const names = G2D_MASTERS[modelFor(board.profile.soc)];
    const space = route === 'drm' ? this.drmSpace : this.createSpace(names.device);
    const engine = new G2dEngine(board, this.createMaster(names, space), clockMhz);
    const userPages = new UserPages(board, this.physical, space);
    if (route === 'v4l2') return new G2dV4l2Route(board, board.memory, engine, userPages);

    const pfn = (board.profile.memory.base + COMMAND_LISTS.offset) / PAGE_BYTES;
    space.map([{ pfn, pages: bytesToPages(COMMAND_LISTS.bytes) }], 'G2D command lists');
    const driver = new G2dDrmRoute(board, engine, this.gemAddresses, userPages);
    board.memory.drmDevices.exynos?.onFileReleased.listen((file) => driver.close(file));
    return driver;
  }

  private createDisplay(mode: NonNullable<Profile['display']>): Display {
    const master = this.createMaster(EXYNOS4_MASTERS[mode.controller], this.drmSpace);
    return new Display(this.board, mode, master, this.gemAddresses);
  }

  private createMaster(names: MasterNames, space: DmaSpace): BusMaster {
    return new BusMaster(this.board, this.physical, names, space);
  }

  private createSpace(name: string, range = PRIVATE_IOVA_RANGE): DmaSpace {
    const offset = PAGE_TABLES.offset + this.spaceCount++ * PAGE_TABLES.bytesEach;
    return new DmaSpace(this.board, name, this.board.profile.memory.base + offset, range);
  }
}

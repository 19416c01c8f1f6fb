import { alignUp, bytesToPages, KIB, MIB, PAGE_BYTES, US_PER_SECOND } from '#core/base/units';
import { EXYNOS4_MASTERS } from '#core/formats/exynos4-masters';
import type { Release } from '../memory/buffers/counted';
import { KernelError } from '../engine/kernel-error';
import type { Machine } from '../engine/machine';
import type { MemorySystem } from '../memory/memory-system';
import { orderOf, type Allocation } from '../memory/pages/segment';
import { PageBitmap } from '../engine/structures/page-bitmap';
import type { DmaSpace } from './dma-space';
import { mapDriverBuffer } from './driver-buffer';

export const CODEC_DEVICE = EXYNOS4_MASTERS.codecLeft.device;

export interface StreamRequest {
  width: number;
  height: number;
  fps: number;
  frameBuffers: number;
  label: string;
}

export interface Stream {
  bytes: number;
  /** Does nothing a second time. */
  stop(): void;
}

/** The names under which a profile gives a bank a private CMA area, or a carve-out. */
const BANKS = {
  left: { device: 's5p-mfc-l', carveout: 'mfc-left' },
  right: { device: 's5p-mfc-r', carveout: 'mfc-right' },
};
type Bank = keyof typeof BANKS;

/** The codec stores each plane in tiles. */
const TILED = { width: 128, height: 32, planeBytes: 8 * KIB };
/** Assumed. */
const CONTEXT_BYTES = 600 * KIB;
const BITSTREAM_BYTES = MIB;

/** The MFC as a user of memory and bandwidth: luma lies in its right bank, the rest in its left. */
export class Codec {
  private readonly carveouts = new Map<string, PageBitmap>();
  private readonly demandsMBps = new Map<Stream, number>();

  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
    private readonly space: DmaSpace,
  ) {}

  /** @throws KernelError ENOMEM, having given back what it took. */
  start({ width, height, fps, frameBuffers, label }: StreamRequest): Stream {
    const releases: Release[] = [];
    const stream: Stream = {
      bytes: 0,
      stop: () => {
        for (const release of releases.splice(0)) release();
        this.demandsMBps.delete(stream);
        this.loadBus();
      },
    };
    const take = (bank: Bank, part: string, bytes: number) => {
      const owner = `${label} ${part}`;
      const allocation = this.allocate(bank, bytesToPages(bytes), owner);
      const request = {
        device: CODEC_DEVICE,
        label: owner,
        kind: 'mfc',
        bytes,
        allocation,
      } as const;
      releases.push(mapDriverBuffer(this.machine, this.memory, this.space, request).unmap);
      stream.bytes += bytes;
    };

    const lumaBytes = planeBytes(width, height);
    const chromaBytes = planeBytes(width, Math.ceil(height / 2));
    try {
      take('left', 'context', CONTEXT_BYTES);
      take('left', 'bitstream', BITSTREAM_BYTES);
      for (let frame = 0; frame < frameBuffers; frame++) {
        take('right', `luma ${frame}`, lumaBytes);
        take('left', `chroma ${frame}`, chromaBytes);
      }
    } catch (error) {
      if (error instanceof KernelError) stream.stop();
      throw error;
    }
    const passes = this.machine.profile.timing.codecBusPasses.value;
    this.demandsMBps.set(stream, ((lumaBytes + chromaBytes) * fps * passes) / US_PER_SECOND);
    this.loadBus();
    return stream;
  }

  private loadBus(): void {
    const totalMBps = [...this.demandsMBps.values()].reduce((sum, demand) => sum + demand, 0);
    this.machine.bus.setSteadyDemand(CODEC_DEVICE, totalMBps);
  }

  private allocate(bank: Bank, pages: number, owner: string): Allocation | null {
    const { systemMmu, memory } = this.machine.profile;
    const { device, carveout: name } = BANKS[bank];
    const carveout = memory.carveouts.find((region) => region.name === name);
    if (systemMmu || !carveout) return this.memory.dma.allocate({ device, pages, owner });

    const bitmap = this.carveouts.get(name) ?? new PageBitmap(bytesToPages(carveout.bytes));
    this.carveouts.set(name, bitmap);
    // A device's own pool hands out only aligned powers of two.
    const order = orderOf(pages);
    const page = bitmap.findFirstFit(2 ** order, order);
    if (page === null) return null;
    bitmap.set(page, 2 ** order);
    const segments = [{ pfn: Math.floor(carveout.base / PAGE_BYTES) + page, pages }];
    return { segments, isCma: false, free: () => bitmap.clear(page, 2 ** order) };
  }
}

function planeBytes(width: number, height: number): number {
  return alignUp(alignUp(width, TILED.width) * alignUp(height, TILED.height), TILED.planeBytes);
}

import { GPU_DEVICE } from '#core/formats/workload/gpu-rules';
import type { BoardBuffer } from '../memory/buffers/board-buffer';
import type { Release } from '../memory/buffers/counted';
import type { DmaBuf } from '../memory/dma-buf/dma-buf';
import type { MachineWithMemory } from '../memory/machine-with-memory';
import type { Driver } from './drivers/driver';
import { createBuffer, type PageSource } from './memory/create-buffer';
import { GpuBuffer } from './memory/gpu-buffer';
import type { AddressSpace } from './mmu/address-space';

type Source = 'own' | 'ump' | 'dmaBuf';

export interface BufferRequest {
  label: string;
  readOnly?: boolean;
}

/** One open of the GPU's device: an address space, and the buffers in it. */
export class GpuSession {
  private readonly mappedBytes: Record<Source, number> = { own: 0, ump: 0, dmaBuf: 0 };
  private peakOwnBytes = 0;
  private readonly buffers = new Set<GpuBuffer>();
  private readonly imports = new Map<DmaBuf, GpuBuffer>();
  private readonly holder: string;

  constructor(
    private readonly board: MachineWithMemory,
    private readonly driver: Driver,
    private readonly pages: PageSource,
    readonly client: string,
    readonly space: AddressSpace,
  ) {
    this.holder = `${client}: GPU`;
  }

  get isEmpty(): boolean {
    return ![...this.buffers].some(({ isOpen }) => isOpen);
  }

  /** A row of the vendor driver's gpu_memory file. */
  get memoryUsage() {
    const { own: ownBytes, ump: umpBytes, dmaBuf: dmaBufBytes } = this.mappedBytes;
    const { client, peakOwnBytes } = this;
    return { client, ownBytes, peakOwnBytes, umpBytes, dmaBufBytes };
  }

  allocate(bytes: number, request: BufferRequest): GpuBuffer {
    const kind = this.driver.bufferKind;
    const buffer = createBuffer(this.board, this.pages, { bytes, label: request.label, kind });
    const release = buffer.hold('device', this.holder);
    buffer.put();
    return this.map(buffer, 'own', request, release);
  }

  importUmp(buffer: BoardBuffer, request: BufferRequest): GpuBuffer {
    return this.map(buffer, 'ump', request, buffer.hold('device', this.holder));
  }

  importDmaBuf(dmaBuf: DmaBuf, request: BufferRequest): GpuBuffer {
    const known = this.imports.get(dmaBuf);
    if (known?.isOpen && this.driver.reusesImports) return known;
    const attachment = dmaBuf.attach({ name: GPU_DEVICE });
    const isReadOnly = request.readOnly && this.driver.hasReadOnlyPages;
    attachment.map(isReadOnly ? 'to-device' : 'bidirectional');
    const imported = this.map(dmaBuf.buffer, 'dmaBuf', request, () => {
      if (!this.imports.get(dmaBuf)?.isOpen) this.imports.delete(dmaBuf);
      attachment.unmap();
      attachment.detach();
    });
    this.imports.set(dmaBuf, imported);
    return imported;
  }

  /** None of its jobs may be left. */
  close(): void {
    for (const buffer of this.buffers) buffer.free();
    this.space.tables?.free();
  }

  /** Takes over the hold that `release` ends, even if it fails. */
  private map(buffer: BoardBuffer, source: Source, request: BufferRequest, release: Release) {
    let address: number;
    try {
      address = this.space.map(buffer, request.label, !request.readOnly);
    } catch (error) {
      release();
      throw error;
    }
    const mapped: GpuBuffer = new GpuBuffer(this.client, address, buffer.bytes, () => {
      this.buffers.delete(mapped);
      this.mappedBytes[source] -= buffer.bytes;
      this.space.unmap(address, buffer.bytes);
      release();
    });
    this.buffers.add(mapped);
    this.mappedBytes[source] += buffer.bytes;
    this.peakOwnBytes = Math.max(this.peakOwnBytes, this.mappedBytes.own);
    return mapped;
  }
}

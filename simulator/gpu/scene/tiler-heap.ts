import { PAGE_BYTES } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';
import type { Heap } from '../hardware/job';
import type { GpuBuffer } from '../memory/gpu-buffer';
import type { GpuSession } from '../session';

/** A scene's heap. It doubles each time the tiler runs out, and never shrinks. */
export class TilerHeap implements Heap {
  private readonly pieces: GpuBuffer[] = [];
  bytes = 0;

  constructor(
    private readonly session: GpuSession,
    private readonly label: string,
    initialBytes: number,
    private readonly maxBytes: number,
  ) {
    this.add(Math.max(PAGE_BYTES, Math.min(initialBytes, maxBytes)));
  }

  grow(): number {
    const wantedBytes = Math.min(this.bytes, this.maxBytes - this.bytes);
    try {
      return wantedBytes > 0 ? this.add(wantedBytes) : 0;
    } catch (error) {
      if (error instanceof KernelError) return 0;
      throw error;
    }
  }

  free(): void {
    for (const piece of this.pieces) piece.free();
  }

  private add(bytes: number): number {
    const piece = this.session.allocate(bytes, { label: this.label });
    this.pieces.push(piece);
    this.bytes += piece.bytes;
    return piece.bytes;
  }
}

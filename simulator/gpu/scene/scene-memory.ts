import { PAGE_BYTES } from '#core/base/units';
import type { GpuRange } from '#core/formats/workload/gpu-steps';
import type { StepOf } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import type { LabelTable } from '../../memory/process/label-table';
import type { GpuBuffer } from '../memory/gpu-buffer';
import { ADDRESS_SPACE_BYTES } from '../mmu/address-space';
import { SweptRange } from '../mmu/swept-range';
import { PIXEL_BYTES } from '../run-time';
import type { GpuSession } from '../session';
import { TilerHeap } from './tiler-heap';

export type SceneStep = StepOf<'gpu.scene'>;

interface Span {
  address: number;
  bytes: number;
}

/** The memory that a scene's jobs touch. Addresses are taken once, and outlive their buffers. */
export class SceneMemory {
  readonly heap: TilerHeap;
  readonly gpRanges: SweptRange[];
  /** For each PP: every texture, and its own band of the target. */
  readonly ppRanges: SweptRange[][];
  readonly textureBytes: number;
  private readonly named: GpuBuffer[] = [];
  private readonly ownTarget: GpuBuffer | undefined;
  private readonly churnLabel: string;

  constructor(
    private readonly session: GpuSession,
    private readonly step: SceneStep,
    private readonly labels: LabelTable<GpuBuffer>,
    ppCount: number,
  ) {
    const name = step.as ?? step.client;
    const frameBytes = step.width * step.height * PIXEL_BYTES;
    const textures = step.textures.map((range) => reading(this.locate(range)));
    this.textureBytes = textures.reduce((sum, { bytes }) => sum + bytes, 0);
    this.gpRanges = step.vertexData ? [reading(this.locate(step.vertexData))] : [];
    this.churnLabel = `${name} frame data`;

    const target = step.target
      ? this.locate({ ...step.target, bytes: step.target.bytes ?? frameBytes })
      : (this.ownTarget = session.allocate(frameBytes, { label: `${name} target` }));
    this.ppRanges = bandsOf(target, ppCount).map((band) => [...textures, band]);
    try {
      this.heap = new TilerHeap(session, `${name} heap`, step.heapBytes, step.maxHeapBytes);
    } catch (error) {
      this.ownTarget?.free();
      throw error;
    }
  }

  /** Takes a reference to each buffer of the scene that its client has not freed. */
  holdBuffers(): GpuBuffer[] {
    return this.named.filter(({ isOpen }) => isOpen).map((buffer) => buffer.get());
  }

  /** The buffer that lives for one frame, if the scene has one. */
  allocateChurn(): GpuBuffer | null {
    const { churnBytes } = this.step;
    return churnBytes > 0 ? this.session.allocate(churnBytes, { label: this.churnLabel }) : null;
  }

  free(): void {
    this.heap.free();
    this.ownTarget?.free();
  }

  private locate(range: GpuRange): Span {
    const buffer = range.buffer === undefined ? undefined : this.labels.get(range.buffer);
    if (buffer && buffer.client !== this.session.client) throw new KernelError('ENOENT');
    if (buffer) this.named.push(buffer);
    const address = (buffer?.address ?? range.address ?? 0) + range.offset;
    const restBytes = (buffer?.bytes ?? 0) - range.offset;
    const bytes = range.bytes ?? (restBytes > 0 ? restBytes : PAGE_BYTES);
    if (address + bytes > ADDRESS_SPACE_BYTES) throw new KernelError('EINVAL');
    return { address, bytes };
  }
}

export function reading({ address, bytes }: Span): SweptRange {
  return new SweptRange(address, bytes, 'read');
}

function bandsOf({ address, bytes }: Span, count: number): SweptRange[] {
  const startOf = (band: number) => address + Math.floor((bytes * band) / count);
  return Array.from(
    { length: count },
    (_, band) => new SweptRange(startOf(band), startOf(band + 1) - startOf(band), 'write'),
  );
}

import {
  frameBytesOf,
  GPU_ADDRESS_SPACE_BYTES,
  spanOfRange,
  type GpuSpan,
} from '#core/formats/workload/gpu-rules';
import type { GpuRange } from '#core/formats/workload/gpu-steps';
import type { StepOf } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import type { LabelTable } from '../../memory/process/label-table';
import type { Mali } from '../mali';
import type { GpuBuffer } from '../memory/gpu-buffer';
import { SweptRange } from '../mmu/swept-range';
import type { GpuSession } from '../session';
import { startSceneProcess, type SceneProcess } from './scene-process';
import { TilerHeap } from './tiler-heap';

/** With its place among the workload's steps. */
export type SceneStep = StepOf<'gpu.scene'> & { index: number };

/** The memory that a scene's jobs touch. Addresses are taken once, and outlive their buffers. */
export class SceneMemory {
  readonly process: SceneProcess;
  readonly heap: TilerHeap;
  /** For each PP: every texture, and its own band of the target. */
  readonly ppRanges: SweptRange[][];
  readonly textureBytes: number;
  private readonly session: GpuSession;
  private readonly gpRanges: SweptRange[];
  private readonly named: GpuBuffer[] = [];
  private readonly ownTarget: GpuBuffer | undefined;
  private readonly churnLabel: string;

  constructor(
    mali: Mali,
    private readonly step: SceneStep,
    private readonly labels: LabelTable<GpuBuffer>,
  ) {
    this.session = mali.session(step.client);
    const name = step.as ?? step.client;
    const frameBytes = frameBytesOf(step);
    const textures = step.textures.map((range) => reading(this.locate(range)));
    this.textureBytes = textures.reduce((sum, { bytes }) => sum + bytes, 0);
    this.gpRanges = step.vertexData ? [reading(this.locate(step.vertexData))] : [];
    this.churnLabel = `${name} frame data`;
    const namedTarget =
      step.target && this.locate({ ...step.target, bytes: step.target.bytes ?? frameBytes });

    this.process = startSceneProcess(mali, step, this.textureBytes);
    const own = this.process.session;
    try {
      if (!namedTarget) this.ownTarget = own.allocate(frameBytes, { label: `${name} target` });
      this.heap = new TilerHeap(own, `${name} heap`, step.heapBytes, step.maxHeapBytes);
    } catch (error) {
      this.ownTarget?.free();
      this.process.exit();
      throw error;
    }
    const target = namedTarget ?? (this.sharesClientSpace ? this.ownTarget : undefined);
    const { ppCount } = mali.settings;
    const bands = target ? bandsOf(target, ppCount) : [];
    this.ppRanges = Array.from({ length: ppCount }, (_, pp) => textures.concat(bands[pp] ?? []));
  }

  /** Otherwise the scene's own buffers are out of the workload's reach, and cannot fault. */
  private get sharesClientSpace(): boolean {
    return this.process.session === this.session;
  }

  gpRangesWith(frameData: GpuBuffer | null): SweptRange[] {
    const isChecked = frameData && this.sharesClientSpace;
    return isChecked ? [...this.gpRanges, reading(frameData)] : this.gpRanges;
  }

  /** Takes a reference to each buffer of the scene that its client has not freed. */
  holdBuffers(): GpuBuffer[] {
    return this.named.filter(({ isOpen }) => isOpen).map((buffer) => buffer.get());
  }

  /** The buffer that lives for one frame, if the scene has one. */
  allocateChurn(): GpuBuffer | null {
    const { churnBytes } = this.step;
    if (churnBytes === 0) return null;
    return this.process.session.allocate(churnBytes, { label: this.churnLabel });
  }

  free(): void {
    this.heap.free();
    this.ownTarget?.free();
    this.process.exit();
  }

  private locate(range: GpuRange): GpuSpan {
    const buffer = range.buffer === undefined ? undefined : this.labels.get(range.buffer);
    if (buffer && buffer.client !== this.session.client) throw new KernelError('ENOENT');
    if (buffer) this.named.push(buffer);
    const span = spanOfRange(range, buffer);
    if (span.address + span.bytes > GPU_ADDRESS_SPACE_BYTES) throw new KernelError('EINVAL');
    return span;
  }
}

function reading({ address, bytes }: GpuSpan): SweptRange {
  return new SweptRange(address, bytes, 'read');
}

function bandsOf({ address, bytes }: GpuSpan, count: number): SweptRange[] {
  const startOf = (band: number) => address + Math.floor((bytes * band) / count);
  return Array.from(
    { length: count },
    (_, band) => new SweptRange(startOf(band), startOf(band + 1) - startOf(band), 'write'),
  );
}

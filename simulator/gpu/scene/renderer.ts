import { GPU_PRIORITIES } from '#core/formats/workload/gpu-steps';
import type { Random } from '../../engine/random';
import type { Job, JobPart, JobStatus } from '../hardware/job';
import type { Mali } from '../mali';
import type { GpuBuffer } from '../memory/gpu-buffer';
import type { PageTables } from '../mmu/page-tables';
import { gpCost, polygonListBytes, ppCost, type FrameWork } from '../run-time';
import type { SceneMemory, SceneStep } from './scene-memory';

/** Some parts of the screen take longer than others: this share of the scene's variation. */
const BAND_VARIATION = 0.5;

/** Turns each frame of a scene into a GP job and, if that succeeds, a PP job. */
export class Renderer {
  private readonly tables: PageTables | null;
  private readonly priority: number;
  private readonly keepL2: boolean;

  constructor(
    private readonly mali: Mali,
    private readonly step: SceneStep,
    private readonly memory: SceneMemory,
    private readonly random: Random,
  ) {
    this.tables = mali.session(step.client).space.tables;
    this.priority = GPU_PRIORITIES.indexOf(step.priority);
    this.keepL2 = step.keepL2 && mali.driver.canKeepL2;
  }

  /** `frameData` is read by the GP, and freed with the frame. */
  draw(frame: number, frameData: GpuBuffer | null, onEnd: (isDrawn: boolean) => void): void {
    const { board, driver, pipes } = this.mali;
    const submittedUs = board.nowUs;
    const work = this.nextWork();
    const held = driver.jobsHoldBuffers ? this.memory.holdBuffers() : [];
    const end = (status: JobStatus) => {
      for (const buffer of held) buffer.put();
      frameData?.free();
      onEnd(status === 'done');
    };
    const afterGp = (status: JobStatus) => {
      if (status !== 'done') return end(status);
      const ppJob = this.job(frame, this.ppParts(frame, work), end);
      if (driver.queuesPpEarly) ppJob.queuedUs = submittedUs;
      pipes.pp.submit(ppJob);
    };
    const gpJob = this.job(frame, [this.gpPart(frame, work, frameData)], afterGp);
    const listBytes = polygonListBytes(work, board.profile.timing);
    gpJob.tiling = { heap: this.memory.heap, listBytes };
    pipes.gp.submit(gpJob);
  }

  private nextWork(): FrameWork {
    const { step, random } = this;
    return {
      width: step.width,
      height: step.height,
      vertices: random.jitter(step.vertices, step.variation),
      overdraw: random.jitter(step.overdraw, step.variation),
      vertexCost: step.vertexCost,
      fragmentCost: step.fragmentCost,
      textureBytes: this.memory.textureBytes,
      keepL2: this.keepL2,
    };
  }

  private gpPart(frame: number, work: FrameWork, frameData: GpuBuffer | null): JobPart {
    const { cycles, latencyUs, bytes } = gpCost(work, this.mali.board.profile.timing);
    return {
      cycles: this.isEndless(frame, 'vertex') ? Infinity : cycles,
      latencyUs,
      bytes,
      ranges: this.memory.gpRangesWith(frameData),
    };
  }

  private ppParts(frame: number, work: FrameWork): JobPart[] {
    const { timing } = this.mali.board.profile;
    const { ppRanges } = this.memory;
    const spread = this.step.variation * BAND_VARIATION;
    const isEndless = this.isEndless(frame, 'fragment');
    return ppRanges.map((ranges, core) => {
      const { cycles, latencyUs, bytes } = ppCost(work, core, ppRanges.length, timing);
      const bandCycles = this.random.jitter(cycles, spread);
      return { cycles: isEndless ? Infinity : bandCycles, latencyUs, bytes, ranges };
    });
  }

  private isEndless(frame: number, stage: 'vertex' | 'fragment'): boolean {
    const { endlessShader } = this.step;
    return endlessShader?.frame === frame && endlessShader.stage === stage;
  }

  private job(frame: number, parts: JobPart[], onEnd: Job['onEnd']): Job {
    return {
      id: this.mali.nextJobId(),
      frame,
      step: this.step.index,
      client: this.step.client,
      priority: this.priority,
      tables: this.tables,
      tableMemory: this.memory.process.tableMemory,
      queuedUs: this.mali.board.nowUs,
      parts,
      tiling: null,
      keepL2: this.keepL2,
      onEnd,
    };
  }
}

import { US_PER_MS } from '#core/base/units';
import { MAX_SCENE_SIDE_PIXELS } from '#core/formats/workload/gpu-rules';
import { KernelError } from '../../engine/kernel-error';
import type { Random } from '../../engine/random';
import type { LabelTable } from '../../memory/process/label-table';
import type { Mali } from '../mali';
import type { GpuBuffer } from '../memory/gpu-buffer';
import { Presenter } from './presenter';
import { Renderer } from './renderer';
import { SceneMemory, type SceneStep } from './scene-memory';

/** Triple buffering: two frames may be under way while a third is on the screen. */
const MAX_FRAMES_UNDER_WAY = 2;

/** A program that draws frames in the background. A frame whose job is killed is never shown. */
export class Scene {
  private readonly memory: SceneMemory;
  private readonly renderer: Renderer;
  private readonly presenter: Presenter;
  private readonly prepareUs: number;
  /** Frames that the GPU has finished with, and whether they were drawn, until their turn comes. */
  private readonly finished = new Map<number, boolean>();
  private frameLimit: number;
  private begun = 0;
  private handedOn = 0;
  /** Shown or lost. */
  framesEnded = 0;
  private isPreparing = false;
  /** The errno of the call that made the program give up, if one did. */
  error: string | null = null;

  constructor(
    private readonly mali: Mali,
    readonly step: SceneStep,
    labels: LabelTable<GpuBuffer>,
    random: Random,
  ) {
    if (Math.max(step.width, step.height) > MAX_SCENE_SIDE_PIXELS) throw new KernelError('EINVAL');
    const { board } = mali;
    this.memory = new SceneMemory(mali, step, labels);
    this.renderer = new Renderer(mali, step, this.memory, random);
    this.presenter = new Presenter(board, step.client, step.vsync);
    this.prepareUs = step.cpuMs * US_PER_MS + step.churnBytes / board.profile.timing.zeroMBps.value;
    this.frameLimit = step.frames;
    this.beginFrame();
  }

  get flips(): boolean {
    return this.memory.process.flips;
  }

  get isOver(): boolean {
    return this.framesEnded === this.frameLimit;
  }

  /** No more frames are begun. */
  stop(): void {
    this.frameLimit = this.begun;
  }

  private beginFrame(): void {
    const hasRoom = this.begun - this.framesEnded < MAX_FRAMES_UNDER_WAY;
    if (this.isPreparing || !hasRoom || this.begun === this.frameLimit) return;
    const frame = this.begun++;
    this.isPreparing = true;
    this.mali.board.scheduler.after(this.prepareUs, () => {
      this.isPreparing = false;
      this.submit(frame);
      this.beginFrame();
    });
  }

  private submit(frame: number): void {
    let frameData: GpuBuffer | null;
    try {
      frameData = this.memory.allocateChurn();
    } catch (error) {
      if (!(error instanceof KernelError)) throw error;
      this.error = error.errno;
      this.stop();
      return this.handOn(frame, false);
    }
    this.renderer.draw(frame, frameData, (isDrawn) => this.handOn(frame, isDrawn));
  }

  /** Frames reach the screen in order, even when a later one overtakes on the PPs. */
  private handOn(frame: number, isDrawn: boolean): void {
    if (frame !== this.handedOn) return void this.finished.set(frame, isDrawn);
    const next = ++this.handedOn;
    if (isDrawn) this.presenter.present(frame, this.endFrame);
    else this.endFrame();
    const isNextDrawn = this.finished.get(next);
    if (isNextDrawn === undefined) return;
    this.finished.delete(next);
    this.handOn(next, isNextDrawn);
  }

  private readonly endFrame = (): void => {
    this.framesEnded++;
    if (this.isOver) this.memory.free();
    else this.beginFrame();
  };
}

import { remember } from '#core/base/bounded-map';
import type { EventOf } from '#core/formats/events/index';
import type { StepOf, Workload } from '#core/formats/workload/schema';
import { unrollSteps, type UnrolledStep } from '#core/formats/workload/unroll';
import type { FrameWork } from '../../gpu/run-time';

type Scene = StepOf<'gpu.scene'>;
type JobOrigin = Pick<EventOf<'gpu.job'>, 'step' | 'task'>;

/** Follows a run of a workload, and tells how much work each GPU job was given. */
export class FollowedWorkload {
  private readonly steps: Iterator<UnrolledStep, void>;
  private latest: UnrolledStep | undefined;
  /** By the index of their step. */
  private readonly scenes = new Map<number, Scene>();
  private readonly backgroundScenes = new Map<string, Scene>();
  private readonly bytesByLabel = new Map<string, number>();

  constructor(workload: Workload) {
    this.steps = unrollSteps(workload);
    this.advanceTo(0);
  }

  /** Call it with each step's result. @returns That step, as the workload has it. */
  endStep({ index, bytes }: EventOf<'step'>): UnrolledStep['step'] | undefined {
    this.advanceTo(index);
    const step = this.latest?.index === index ? this.latest.step : undefined;
    if (step && 'as' in step && step.as && bytes) this.bytesByLabel.set(step.as, bytes);
    if (step?.op === 'gpu.scene' && step.background) this.backgroundScenes.set(step.client, step);
    this.advanceTo(index + 1);
    return step;
  }

  /** The size of the buffer that last had this label, or 0. */
  bytesOf(label: string): number {
    return this.bytesByLabel.get(label) ?? 0;
  }

  /** Undefined for a job that no scene made, such as a compositor's. */
  workOf(job: JobOrigin): FrameWork | undefined {
    const scene = job.step === undefined ? this.sceneOfUnnamed(job) : this.scenes.get(job.step);
    if (!scene) return undefined;
    const textureBytes = scene.textures.reduce(
      (sum, { bytes, buffer = '' }) => sum + (bytes ?? this.bytesOf(buffer)),
      0,
    );
    const { width, height, vertices, overdraw, vertexCost, fragmentCost, keepL2 } = scene;
    return { width, height, vertices, overdraw, vertexCost, fragmentCost, keepL2, textureBytes };
  }

  /** The jobs of a scene's `command` name no step, and nor do those in the first release's captures. */
  private sceneOfUnnamed({ task = '' }: JobOrigin): Scene | undefined {
    const running = new Map(this.backgroundScenes);
    const step = this.latest?.step;
    if (step?.op === 'gpu.scene') running.set(step.client, step);
    const [only, another] = running.values();
    return running.get(task) ?? (only?.command && !another ? only : undefined);
  }

  private advanceTo(index: number): void {
    while ((this.latest?.index ?? -1) < index) {
      const { value: next } = this.steps.next();
      this.latest = next ?? undefined;
      if (!next) return;
      if (next.step.op === 'gpu.scene') remember(this.scenes, next.index, next.step);
    }
  }
}

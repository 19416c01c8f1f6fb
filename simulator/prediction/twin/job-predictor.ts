import { remember } from '#core/base/bounded-map';
import { median } from '#core/base/median';
import { gpuUnitOf } from '#core/formats/gpu-units';
import type { Profile } from '#core/formats/profile/schema';
import { frameRunTime } from '../../gpu/run-time';
import type { JobRequest } from '../replay/demand';
import { RunHistory } from './run-history';

/** More GP jobs than a program has in flight. */
const REMEMBERED_GP_JOBS = 64;
/** The model is corrected by the median of its errors on this many jobs. */
const REMEMBERED_RATIOS = 9;
/** Arrivals are worked out by subtraction, so two at one moment may differ by this much. */
const ROUNDING_US = 0.01;

export interface JobPrediction {
  waitUs: number;
  /** Undefined if neither the job's work nor earlier jobs tell. */
  run: { us: number; from: 'work' | 'history' } | undefined;
}

/**
 * Predicts a job from its request and from the jobs before it. It learns a run time only once it
 * has answered for that job, and it never learns a wait or the board's clock.
 */
export class JobPredictor {
  /** The clock at which work is taken to run. */
  readonly mhz: number | undefined;
  private readonly unitsFreeAtUs = new Map<string, number>();
  private readonly gpJobs: { request: JobRequest; endUs: number }[] = [];
  private readonly histories = new Map<string, RunHistory>();
  /** Run times over the model's: the latest ones of each scene on each unit. */
  private readonly sceneRatios = new Map<string, number[]>();
  /** By unit: those of its last job's scene, which stand in until a new scene has its own. */
  private readonly lastRatios = new Map<string, number[]>();

  constructor(private readonly profile: Profile) {
    this.mhz = profile.gpu?.clocksMhz.at(profile.gpu.governor === 'powersave' ? 0 : -1);
  }

  predict(request: JobRequest): JobPrediction {
    return { waitUs: this.startUs(request) - request.timeUs, run: this.predictRun(request) };
  }

  /** @param isWhole False for a job that was killed, which says nothing of its work's time. */
  learn(request: JobRequest, runUs: number, isWhole: boolean): void {
    const endUs = this.startUs(request) + runUs;
    this.unitsFreeAtUs.set(request.unit, endUs);
    const isGp = gpuUnitOf(request).stage === 'gp';
    if (isGp && this.gpJobs.push({ request, endUs }) > REMEMBERED_GP_JOBS) {
      this.gpJobs.shift();
    }
    if (!isWhole) return;
    const modelUs = this.modelUs(request);
    if (modelUs) this.addRatio(request, runUs / modelUs);
    else this.historyOf(request).add(runUs);
  }

  private predictRun(request: JobRequest): JobPrediction['run'] {
    const modelUs = this.modelUs(request);
    if (modelUs) {
      const ratios = this.sceneRatios.get(sceneKey(request)) ?? this.lastRatios.get(request.unit);
      return { us: modelUs * median(ratios ?? [1]), from: 'work' };
    }
    const us = this.historyOf(request).forecastUs();
    return us === undefined ? undefined : { us, from: 'history' };
  }

  private modelUs({ unit, work }: JobRequest): number | undefined {
    const { gpu, timing } = this.profile;
    const { stage } = gpuUnitOf({ unit });
    if (!work || !gpu || !this.mhz || stage === 'gpu') return undefined;
    return frameRunTime(work, this.mhz, gpu.ppCount, timing)[`${stage}Us`];
  }

  private addRatio(request: JobRequest, ratio: number): void {
    const key = sceneKey(request);
    const ratios = [...(this.sceneRatios.get(key) ?? []), ratio].slice(-REMEMBERED_RATIOS);
    remember(this.sceneRatios, key, ratios);
    this.lastRatios.set(request.unit, ratios);
  }

  private historyOf({ unit, task }: JobRequest): RunHistory {
    const key = `${unit} ${task}`;
    const known = this.histories.get(key);
    if (known) return known;
    const history = new RunHistory();
    remember(this.histories, key, history);
    return history;
  }

  /** A job starts once its unit is free and, on a PP, once its frame's GP job is done. */
  private startUs(request: JobRequest): number {
    const freeAtUs = this.unitsFreeAtUs.get(request.unit) ?? -Infinity;
    return Math.max(request.timeUs, freeAtUs, this.geometryDoneUs(request));
  }

  /** Lima queues both jobs of a frame at once. The vendor driver's "pp0"... come after the GP's end. */
  private geometryDoneUs({ unit, task, timeUs }: JobRequest): number {
    const { stage, core } = gpuUnitOf({ unit });
    if (stage !== 'pp' || core !== null) return -Infinity;
    const before = ({ request }: { request: JobRequest }) =>
      request.task === task && request.timeUs <= timeUs + ROUNDING_US;
    return this.gpJobs.findLast(before)?.endUs ?? -Infinity;
  }
}

/** Scenes with the same work take the same time, whichever step or client draws them. */
function sceneKey({ unit, work }: JobRequest): string {
  return `${unit} ${JSON.stringify(work)}`;
}

import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import type { Profile, TimingName } from '#core/formats/profile/schema';
import { bytesToPages } from '#core/base/units';
import type { G2dOperation } from '#core/formats/workload/media-steps';
import type { Step, StepOf, Workload } from '#core/formats/workload/schema';
import { unrollSteps, type UnrolledStep } from '#core/formats/workload/unroll';
import { hasDirectPath } from '../../memory/dma/dma-allocator';
import { Random } from '../../engine/random';
import { frameRunTime, type FrameWork } from '../../gpu/run-time';
import { allocationUs, cmaRequestUs, G2D_PACES, g2dOperationUs } from './formulas';
import type { Sample } from './sample';

export type Family = 'memory' | 'gpu' | 'g2d';

const HELD_OUT_SHARE = 1 / 3;
/** More would make the fit slower, not better. */
const MAX_SAMPLES_PER_MEASURE = 1500;

const ALLOCATION_MEASURES: Partial<Record<string, string>> = {
  'gem.create': 'GEM allocation',
  'dumb.create': 'GEM allocation',
  'heap.alloc': 'Heap allocation',
};

/** The steps for which the simulator spends `ioctlUs`, and at most one more parameter. */
const CALLS: Partial<Record<string, { measure: string; extra?: TimingName }>> = {
  'prime.export': { measure: 'PRIME export', extra: 'primeExportUs' },
  'prime.import': { measure: 'PRIME import', extra: 'primeImportUs' },
  'gem.flink': { measure: 'Other call' },
  'gem.open': { measure: 'Other call' },
  'gem.close': { measure: 'Other call' },
  'fd.close': { measure: 'Other call' },
};

/** Turns the events of a capture into samples, a fair share of them held out. */
export class SampleCollector {
  private readonly measures = new Map<string, { family: Family; seen: number; kept: Sample[] }>();
  private readonly random = new Random(1);
  private readonly steps: Iterator<UnrolledStep, void> | undefined;
  private readonly bytesByLabel = new Map<string, number>();
  private readonly backgroundScenes = new Map<string, FrameWork>();
  private mhz: number | undefined;
  /** What has happened since the last step. */
  private requests: { request: EventOf<'cma.alloc'>; isHeldOut: boolean }[] = [];
  private jobs: { job: EventOf<'gpu.job'>; mhz: number }[] = [];
  private hasReleased = false;

  /** @param workload Without it, nothing says how much work a GPU job or a G2D operation had. */
  constructor(
    private readonly profile: Profile,
    workload?: Workload,
  ) {
    this.steps = workload && unrollSteps(workload);
    this.mhz = profile.gpu?.clocksMhz.at(-1);
  }

  samplesOf(family: Family): Sample[] {
    return [...this.measures.values()].flatMap((one) => (one.family === family ? one.kept : []));
  }

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'cma.alloc':
        return this.addRequest(event);
      case 'cma.release':
        this.hasReleased = true;
        return;
      case 'gpu.clock':
        if (event.mhz > 0 && this.profile.gpu) this.mhz = event.mhz;
        return;
      case 'gpu.job':
        if (this.steps && this.mhz) this.jobs.push({ job: event, mhz: this.mhz });
        return;
      case 'step':
        return this.addStep(event);
      case 'run.end':
        return this.addJobs(undefined);
    }
  }

  private addRequest(request: EventOf<'cma.alloc'>): void {
    const isHeldOut = this.drawHeldOut();
    // Two are enough to tell that a step made more than one.
    if (this.requests.length < 2) this.requests.push({ request, isHeldOut });
    if (request.error !== null || request.latencyUs === null) return;
    this.keep('memory', {
      measure: request.migratedPages ? 'CMA request with migration' : 'CMA request',
      measuredUs: request.latencyUs,
      predictUs: (timing) => cmaRequestUs(request, timing),
      isHeldOut,
    });
  }

  private addStep(result: EventOf<'step'>): void {
    const step = this.stepAt(result.index);
    const wasDone = result.error === null && !result.skipped;
    this.addJobs(wasDone && step?.op === 'gpu.scene' ? step : undefined);
    if (wasDone) this.addCall(result);
    if (wasDone && step && isG2dOperation(step)) this.addG2dOperation(result, step);
    if (step && 'as' in step && step.as && result.bytes)
      this.bytesByLabel.set(step.as, result.bytes);
    this.requests = [];
    this.hasReleased = false;
  }

  private addCall({ op, durationUs: measuredUs }: EventOf<'step'>): void {
    const [only, another] = this.requests;
    const allocation = ALLOCATION_MEASURES[op];
    const call = CALLS[op];
    if (allocation && only?.request.error === null && !another) {
      // It contains its request's time, so the two must be on the same side of the split.
      const { request, isHeldOut } = only;
      const isZeroed = op === 'heap.alloc' || !hasDirectPath(this.profile);
      const predictUs: Sample['predictUs'] = (timing) => allocationUs(request, isZeroed, timing);
      this.keep('memory', { measure: allocation, measuredUs, predictUs, isHeldOut });
    } else if (call && !this.hasReleased) {
      const { measure, extra } = call;
      const predictUs: Sample['predictUs'] = (timing) =>
        timing.ioctlUs.value + (extra ? timing[extra].value : 0);
      this.keep('memory', { measure, measuredUs, predictUs, isHeldOut: this.drawHeldOut() });
    }
  }

  private addG2dOperation({ durationUs, variant }: EventOf<'step'>, step: G2dOperation): void {
    if (!this.profile.g2d) return;
    const pins = variant === 'userptr' || variant === 'userptr miss';
    const memories = new Set(surfacesOf(step).flatMap(({ surface }) => surface.memory ?? []));
    const pagesOf = (label: string) => bytesToPages(this.bytesByLabel.get(label) ?? 0);
    const pinnedPages = pins ? [...memories].reduce((sum, label) => sum + pagesOf(label), 0) : 0;
    this.keep('g2d', {
      measure: `G2D ${step.op.slice('g2d.'.length)}`,
      measuredUs: durationUs,
      predictUs: (timing) => g2dOperationUs(step, pinnedPages, this.profile, timing),
      isHeldOut: this.drawHeldOut(),
    });
  }

  /** A job belongs to the scene of its client or, as a board names no client, to the only one. */
  private addJobs(scene: StepOf<'gpu.scene'> | undefined): void {
    if (scene?.background) this.backgroundScenes.set(scene.client, this.workOf(scene));
    const scenes = new Map(this.backgroundScenes);
    if (scene) scenes.set(scene.client, this.workOf(scene));
    const onlyWork = scenes.size === 1 ? [...scenes.values()][0] : undefined;
    for (const { job, mhz } of this.jobs.splice(0)) {
      const work = scenes.get(job.task ?? '') ?? onlyWork;
      if (!work || (job.status ?? 'done') !== 'done') continue;
      const stage = job.unit === 'gp' ? 'gpUs' : 'ppUs';
      this.keep('gpu', {
        measure: job.unit === 'gp' ? 'GP job' : 'PP job',
        measuredUs: job.runUs - (job.stalledUs ?? 0),
        predictUs: (timing) => frameRunTime(work, mhz, this.profile.gpu!.ppCount, timing)[stage],
        isHeldOut: this.drawHeldOut(),
      });
    }
  }

  private workOf(scene: StepOf<'gpu.scene'>): FrameWork {
    const textureBytes = scene.textures.reduce(
      (sum, { bytes, buffer = '' }) => sum + (bytes ?? this.bytesByLabel.get(buffer) ?? 0),
      0,
    );
    return { ...scene, textureBytes };
  }

  private stepAt(index: number): Step | undefined {
    let next = this.steps?.next().value;
    while (next && next.index < index) next = this.steps?.next().value;
    return next?.index === index ? next.step : undefined;
  }

  /** At random, since every third sample of a loop can be the same one. */
  private drawHeldOut(): boolean {
    return this.random.next() < HELD_OUT_SHARE;
  }

  /** Beyond the limit, every sample has the same chance of being among those kept. */
  private keep(family: Family, sample: Sample): void {
    if (sample.measuredUs <= 0) return;
    const measure = this.measures.get(sample.measure) ?? { family, seen: 0, kept: [] };
    this.measures.set(sample.measure, measure);
    const isFull = ++measure.seen > MAX_SAMPLES_PER_MEASURE;
    const slot = isFull ? Math.floor(this.random.next() * measure.seen) : measure.seen - 1;
    if (slot < MAX_SAMPLES_PER_MEASURE) measure.kept[slot] = sample;
  }
}

function isG2dOperation(step: Step): step is G2dOperation {
  return step.op in G2D_PACES;
}

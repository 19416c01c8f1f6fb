import { gpuUnitOf, STAGES } from '#core/formats/gpu-units';
import { fitDevices } from '#core/analysis/likeness/fit-devices';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import type { Profile, TimingName } from '#core/formats/profile/schema';
import { bytesToPages } from '#core/base/units';
import type { G2dOperation } from '#core/formats/workload/media-steps';
import type { Step, Workload } from '#core/formats/workload/schema';
import { hasDirectPath } from '../../memory/dma/dma-allocator';
import { Random } from '../../engine/random';
import { frameRunTime } from '../../gpu/run-time';
import { ClockHistory } from '../replay/clock-history';
import { FollowedWorkload } from '../replay/followed-workload';
import { allocationUs, cmaRequestUs, G2D_PACES, g2dOperationUs } from './formulas';
import { GpuResets } from './gpu-resets';
import type { Sample } from './sample';

export type Family = 'memory' | 'pp' | 'gp' | 'g2d';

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
  /** The profile, with the devices that the capture's board reported. */
  board: Profile;
  /** In pixels, of the scenes whose jobs were timed. */
  readonly sceneSizes = new Set<number>();
  readonly resets = new GpuResets();
  private readonly measures = new Map<string, { family: Family; seen: number; kept: Sample[] }>();
  private readonly random = new Random(1);
  private readonly workload: FollowedWorkload | undefined;
  private readonly clocks = new ClockHistory();
  /** What has happened since the last step. */
  private requests: { request: EventOf<'cma.alloc'>; isHeldOut: boolean }[] = [];
  private hasReleased = false;

  /** @param workload Without it, nothing says how much work a GPU job or a G2D operation had. */
  constructor(
    private readonly profile: Profile,
    workload?: Workload,
  ) {
    this.workload = workload && new FollowedWorkload(workload);
    this.board = profile;
  }

  samplesOf(family: Family): Sample[] {
    const all = [...this.measures.values()].flatMap((one) =>
      one.family === family ? one.kept : [],
    );
    return all.filter(({ job }) => !job || !this.resets.mayHaveEnded(job));
  }

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'cma.alloc':
        return this.addRequest(event);
      case 'cma.release':
        this.hasReleased = true;
        return;
      case 'gpu.clock':
        return this.clocks.add(event);
      case 'gpu.job':
        return this.addJob(event);
      case 'gpu.timeout':
      case 'mmu.fault':
        return this.resets.add(event);
      case 'step':
        return this.addStep(event);
      case 'board.report':
        this.board = fitDevices(this.profile, event.report);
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
    const step = this.workload?.endStep(result);
    const wasDone = result.error === null && !result.skipped;
    if (wasDone) this.addCall(result);
    if (wasDone && step && isG2dOperation(step)) this.addG2dOperation(result, step);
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
    const pagesOf = (label: string) => bytesToPages(this.workload?.bytesOf(label) ?? 0);
    const pinnedPages = pins ? [...memories].reduce((sum, label) => sum + pagesOf(label), 0) : 0;
    this.keep('g2d', {
      measure: `G2D ${step.op.slice('g2d.'.length)}`,
      measuredUs: durationUs,
      predictUs: (timing) => g2dOperationUs(step, pinnedPages, this.profile, timing),
      isHeldOut: this.drawHeldOut(),
    });
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    const { gpu } = this.board;
    const work = this.workload?.workOf(job);
    const { stage } = gpuUnitOf(job);
    if (!gpu || !work || stage === 'gpu' || (job.status ?? 'done') !== 'done') return;
    const mhz = this.clocks.meanMhzOf(job) ?? gpu.clocksMhz.at(-1)!;
    this.sceneSizes.add(work.width * work.height);
    this.keep(stage, {
      measure: `${STAGES[stage].name} job`,
      measuredUs: job.runUs - (job.stalledUs ?? 0),
      predictUs: (timing) => frameRunTime(work, mhz, gpu.ppCount, timing)[`${stage}Us`],
      isHeldOut: this.drawHeldOut(),
      job,
    });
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

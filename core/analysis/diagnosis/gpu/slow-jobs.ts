import { US_PER_MS, US_PER_SECOND } from '../../../base/units';
import type { EventOf } from '../../../formats/events';
import type { Stage } from '../../../formats/gpu-units';
import { boundStageOf, MIN_BOUND_SHARE } from '../../frames/frame-limit';
import { DEFAULT_BUDGET_US } from '../../frames/frame-parts';
import { Load } from './load';

/** Each stretch is judged alone, so that a slow scene is not averaged away by a long capture. */
const STRETCH_US = US_PER_SECOND;
/** A GPU that idles for longer than this has been given no work, and is not waiting for it. */
const PAUSE_US = 2 * US_PER_SECOND;
const SATURATED_SHARE = 0.9;
/** A few jobs back to back fill a shorter stretch without loading the GPU. */
const MIN_SATURATED_US = 500 * US_PER_MS;
/** Fewer slow jobs than this are start-up, or a hiccup. */
const MIN_SLOW_JOBS = 5;

export type JobLimit = `${Stage}-bound` | 'saturated' | 'waiting';

export interface SlowJobs {
  limit: JobLimit;
  /** All the stretches that had this limit. */
  load: Load;
}

/** No frame can take less than its longest job, but a GPU that is mostly idle holds nothing up. */
function limitOfJobs(load: Load): JobLimit | null {
  const { durationUs } = load;
  const { stage, jobs, runUs, longUs, waitUs } = load.busiest();
  if (longUs > runUs / 2 && runUs >= MIN_BOUND_SHARE * durationUs) return `${stage}-bound`;
  if (runUs > SATURATED_SHARE * durationUs) {
    return durationUs >= MIN_SATURATED_US ? 'saturated' : null;
  }
  return waitUs > DEFAULT_BUDGET_US * jobs ? 'waiting' : null;
}

function countSlow({ limit, load }: SlowJobs): number {
  const { jobs, longJobs } = load.busiest();
  return boundStageOf(limit) ? longJobs : jobs;
}

/** Judges the GPU by its jobs alone, in the stretches that have no frames. It keeps only sums. */
export class SlowJobWatch {
  private readonly slow = new Map<JobLimit, Load>();
  private stretch = new Load();
  private stretchHasFrames = false;
  private startUs = -Infinity;

  addJob(job: EventOf<'gpu.job'>): void {
    const { timeUs, runUs } = job;
    if (Math.abs(timeUs - this.startUs) >= STRETCH_US) this.beginStretch(timeUs - runUs);
    this.stretch.durationUs = Math.max(this.stretch.durationUs, timeUs - this.startUs);
    this.stretch.addJob(job);
  }

  noteFrame(): void {
    this.stretchHasFrames = true;
  }

  /** The limit that held for longest. */
  verdict(): SlowJobs | null {
    const slow = new Map([...this.slow].map(([limit, load]) => [limit, new Load().merge(load)]));
    this.gatherStretch(slow);
    const candidates = [...slow]
      .map(([limit, load]) => ({ limit, load }))
      .filter((one) => countSlow(one) >= MIN_SLOW_JOBS);
    return candidates.sort((a, b) => b.load.durationUs - a.load.durationUs)[0] ?? null;
  }

  /** The idle time between two stretches counts towards the later one. */
  private beginStretch(firstJobUs: number): void {
    const lastEndUs = this.startUs + this.stretch.durationUs;
    const idleUs = firstJobUs - lastEndUs;
    this.gatherStretch(this.slow);
    this.stretch = new Load();
    this.stretchHasFrames = false;
    this.startUs = idleUs > 0 && idleUs < PAUSE_US ? lastEndUs : firstJobUs;
  }

  private gatherStretch(slow: Map<JobLimit, Load>): void {
    const limit = this.stretchHasFrames ? null : limitOfJobs(this.stretch);
    if (limit) slow.set(limit, (slow.get(limit) ?? new Load()).merge(this.stretch));
  }
}

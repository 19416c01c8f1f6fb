import { US_PER_MS } from '../../../base/units';
import type { Load } from './load';

/** Fewer late frames than this share of a stretch are hiccups. */
const LATE_SHARE = 0.1;
const SATURATED_SHARE = 0.9;
/** A few jobs back to back fill a shorter stretch without loading the GPU. */
const MIN_SATURATED_US = 500 * US_PER_MS;
/** Waiting for vsync can idle a GPU that is too slow for half of the time, but for no more. */
const IDLE_SHARE = 0.45;
const BUS_SHARE = 0.3;

export type Bottleneck =
  'gp-bound' | 'pp-bound' | 'bandwidth-bound' | 'waiting' | 'queued' | 'saturated';

function boundBy(load: Load): Bottleneck {
  const stage = load.busierStage;
  const { runUs, busWaitUs } = load.of(stage);
  return busWaitUs > BUS_SHARE * runUs ? 'bandwidth-bound' : `${stage}-bound`;
}

function workOf(load: Load): number {
  return load.of('gp').runUs + load.of('pp').runUs;
}

/** For one program's share of a stretch. Null when its frames were on time. */
export function bottleneckOfFrames(own: Load, all: Load): Bottleneck | null {
  const { frames, lateFrames, frameUs, budgetUs } = own;
  if (!own.longestJob || !lateFrames || lateFrames < LATE_SHARE * frames) return null;
  const workUs = workOf(own);
  const fillsBudget = workUs >= SATURATED_SHARE * budgetUs * frames;
  if (fillsBudget && workUs >= IDLE_SHARE * frameUs) return boundBy(own);

  // A short burst of heavy frames hides in the stretch's average.
  const { longJobs } = own.of(own.busierStage);
  if (longJobs >= lateFrames / 2 && !fillsBudget) return boundBy(own);
  const lateUs = frameUs - budgetUs * frames;
  return workOf(all) - workUs > lateUs / 2 ? 'queued' : 'waiting';
}

/** For a source without frames: no frame can take less than its longest job. */
export function bottleneckOfJobs(load: Load): Bottleneck | null {
  const { budgetUs, durationUs } = load;
  const { jobs, runUs, longUs, waitUs } = load.of(load.busierStage);
  if (longUs > runUs / 2) return boundBy(load);
  if (runUs > SATURATED_SHARE * durationUs) {
    return durationUs >= MIN_SATURATED_US ? 'saturated' : null;
  }
  return waitUs > budgetUs * jobs ? 'waiting' : null;
}

import type { Sample, Timing } from './sample';

/** The longest delays, this share of them, count only as much as the next. One stall is no trend. */
const CLIPPED_SHARE = 0.05;
/** A delay is believed if it is this many times its standard error. */
const MIN_SIGNIFICANCE = 2;
const MIN_SAMPLES = 20;

/**
 * How much longer the samples take on average than `timing` says. A robust fit finds a job's
 * typical time, but an interrupt is only ever late, so on a busy CPU the mean is above that.
 */
export function meanDelayOf(samples: Sample[], timing: Timing) {
  const count = samples.length;
  if (count < MIN_SAMPLES) return undefined;
  const sortedUs = samples
    .map(({ measuredUs, predictUs }) => measuredUs - predictUs(timing))
    .sort((a, b) => a - b);
  const clipped = Math.ceil(CLIPPED_SHARE * count);
  const [leastUs, mostUs] = [sortedUs[clipped]!, sortedUs[count - 1 - clipped]!];
  const delaysUs = sortedUs.map((us) => Math.min(mostUs, Math.max(leastUs, us)));

  const meanUs = delaysUs.reduce((sum, us) => sum + us) / count;
  const variance = delaysUs.reduce((sum, us) => sum + (us - meanUs) ** 2, 0) / (count - 1);
  const errorUs = Math.sqrt(variance / count);
  return Math.abs(meanUs) > MIN_SIGNIFICANCE * errorUs ? { meanUs, errorUs } : undefined;
}

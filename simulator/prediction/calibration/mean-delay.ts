import { sum } from '#core/base/sum';
import type { TimingName } from '#core/formats/profile/schema';
import type { Sample, Timing } from './sample';

/** The longest delays, this share of them, count only as much as the next. One stall is no trend. */
const CLIPPED_SHARE = 0.05;
/** A delay is believed if it is this many times its standard error. */
const MIN_SIGNIFICANCE = 2;
const MIN_SAMPLES = 20;

/** An amount to add to one parameter, with its standard error. */
export interface Correction {
  name: TimingName;
  added: number;
  error: number;
}

/**
 * What brings `timing` from the samples' typical time to their mean. A robust fit finds the typical
 * time, but an interrupt is only ever late, so on a busy CPU the mean is above that. The delay is
 * either the same for every job or grows with its work, whichever suits the samples better.
 * @param costOfJob Takes up a delay that is the same for every job.
 * @param costsOfWork Grow together to take up the other kind.
 */
export function correctionsForMeanDelay(
  samples: Sample[],
  timing: Timing,
  costOfJob: TimingName,
  costsOfWork: TimingName[],
): Correction[] {
  if (samples.length < MIN_SAMPLES) return [];
  const delaysUs = clipped(
    samples.map(({ measuredUs, predictUs }) => measuredUs - predictUs(timing)),
  );
  const doubled = { ...timing };
  for (const name of costsOfWork)
    doubled[name] = { ...timing[name], value: 2 * timing[name].value };
  const worksUs = samples.map(({ predictUs }) => predictUs(doubled) - predictUs(timing));

  const perJob = meanDelayPer(new Array<number>(samples.length).fill(1), delaysUs);
  const perWork = worksUs.every((us) => us > 0) ? meanDelayPer(worksUs, delaysUs) : undefined;
  const delay = perWork && perWork.scatterUs < perJob.scatterUs ? perWork : perJob;

  const { mean, error } = delay;
  if (Math.abs(mean) <= MIN_SIGNIFICANCE * error) return [];
  if (delay === perJob) return [{ name: costOfJob, added: mean, error }];
  return costsOfWork.map((name) => {
    const { value } = timing[name];
    return { name, added: mean * value, error: error * value };
  });
}

/** The mean delay for each unit of a sample's size. The smaller `scatterUs`, the likelier the unit. */
function meanDelayPer(sizes: number[], delaysUs: number[]) {
  const count = sizes.length;
  const delays = delaysUs.map((us, index) => us / sizes[index]!);
  const mean = sum(delays, (delay) => delay) / count;
  const deviation = Math.sqrt(sum(delays, (delay) => (delay - mean) ** 2) / (count - 1));
  const typicalSize = Math.exp(sum(sizes, Math.log) / count);
  return { mean, error: deviation / Math.sqrt(count), scatterUs: deviation * typicalSize };
}

function clipped(values: number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  const count = Math.ceil(CLIPPED_SHARE * values.length);
  const [least, most] = [sorted[count]!, sorted[values.length - 1 - count]!];
  return values.map((value) => Math.min(most, Math.max(least, value)));
}

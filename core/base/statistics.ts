import { sum } from './sum';

/** Every interval and test here is two-sided, at this level. */
export const CONFIDENCE = 0.95;

const INTEGRATION_STEPS = 2000;

export function mean(values: number[]): number {
  return sum(values, (value) => value) / values.length;
}

function variance(values: number[]): number {
  const centre = mean(values);
  return sum(values, (value) => (value - centre) ** 2) / (values.length - 1);
}

/**
 * Student's t: 12.71 for 1 degree of freedom, 2.23 for 10. With t = √ν tan θ, its density is
 * cos θ to the power of ν - 1, which serves for Welch's fractional ν too.
 */
export function criticalT(degrees: number): number {
  const step = Math.PI / 2 / INTEGRATION_STEPS;
  const slices = Array.from({ length: INTEGRATION_STEPS }, (_, index) => {
    return Math.cos((index + 0.5) * step) ** (degrees - 1);
  });
  let rest = CONFIDENCE * sum(slices, (area) => area);
  let index = 0;
  for (; rest > slices[index]!; index++) rest -= slices[index]!;
  return Math.sqrt(degrees) * Math.tan((index + rest / slices[index]!) * step);
}

/**
 * Half the width of the interval around the difference of two means, by Welch's t. A side with one
 * value is taken to vary as the other does. Null for one value a side.
 */
export function marginOfDifference(left: number[], right: number[]): number | null {
  const varying = [left, right].filter((values) => values.length > 1);
  if (!varying[0]) return null;
  if (varying.length === 1) {
    const { length } = varying[0];
    return criticalT(length - 1) * Math.sqrt(variance(varying[0]) * (1 + 1 / length));
  }
  const squaredErrorOf = (values: number[]) => variance(values) / values.length;
  const squaredError = sum(varying, squaredErrorOf);
  if (squaredError === 0) return 0;
  const spread = sum(varying, (values) => squaredErrorOf(values) ** 2 / (values.length - 1));
  return criticalT(squaredError ** 2 / spread) * Math.sqrt(squaredError);
}

export function meansDiffer(left: number[], right: number[]): boolean {
  return Math.abs(mean(right) - mean(left)) > (marginOfDifference(left, right) ?? Infinity);
}

/**
 * Mood's test, for any percentile: whether one side has more of the values beyond the percentile of
 * both together than chance would give it.
 */
export function percentilesDiffer(left: number[], right: number[], percent: number): boolean {
  const all = Float64Array.from([...left, ...right]).sort();
  const threshold = all[Math.ceil((percent * all.length) / 100) - 1]!;
  const shorter = left.length < right.length ? left : right;
  // Many values may equal the threshold, so they are counted on each side of it in turn.
  const cuts = [(value: number) => value > threshold, (value: number) => value >= threshold];
  return cuts.some((isBeyond) => {
    const [own, beyond] = [shorter.filter(isBeyond).length, all.filter(isBeyond).length];
    return smallerTail(own, shorter.length, beyond, all.length) <= (1 - CONFIDENCE) / 2;
  });
}

/** Fisher's exact chance of so many hits, or so few, among values that are drawn at random. */
function smallerTail(hits: number, drawn: number, marked: number, total: number): number {
  const logWays = logChoose(total, drawn);
  const chances = Array.from({ length: drawn + 1 }, (_, count) => {
    return Math.exp(logChoose(marked, count) + logChoose(total - marked, drawn - count) - logWays);
  });
  const tails = [chances.slice(0, hits + 1), chances.slice(hits)];
  return Math.min(...tails.map((tail) => sum(tail, (chance) => chance)));
}

function logChoose(total: number, chosen: number): number {
  if (chosen > total) return -Infinity;
  let log = 0;
  for (let index = 0; index < chosen; index++) log += Math.log((total - index) / (index + 1));
  return log;
}

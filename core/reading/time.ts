export const NS_PER_US = 1000;

/** To the nanosecond, without the error of subtracting fractions, and never below zero. */
export function elapsedUs(fromUs: number, toUs: number): number {
  return Math.max(0, Math.round((toUs - fromUs) * NS_PER_US) / NS_PER_US);
}

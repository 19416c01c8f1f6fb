export const NS_PER_US = 1000;
/** The digits of a second's fraction, as the kernel prints it. */
export const US_DIGITS = 6;
export const NS_DIGITS = 9;

/** To the nanosecond, without the error of subtracting fractions, and never below zero. */
export function elapsedUs(fromUs: number, toUs: number): number {
  return Math.max(0, Math.round((toUs - fromUs) * NS_PER_US) / NS_PER_US);
}

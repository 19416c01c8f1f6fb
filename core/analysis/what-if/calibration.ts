import type { Profile, TimingName } from '../../formats/profile/schema';

export interface FittedParameter {
  name: TimingName;
  before: number;
  after: number;
  /** The standard error of `after`, in its own unit. */
  uncertainty: number;
}

/** How well one kind of time is predicted, on samples that the fit did not see. */
export interface HeldOutError {
  measure: string;
  fittedSamples: number;
  heldOutSamples: number;
  /** The median of the held-out times. */
  medianUs: number;
  /** The median share by which the longer of prediction and measurement exceeds the other. */
  errorBefore: number;
  errorAfter: number;
}

export interface Calibration {
  /** The new profile. */
  profile: Profile;
  parameters: FittedParameter[];
  /** Parameters that affect the capture's times, but that it cannot tell apart from others. */
  undetermined: TimingName[];
  errors: HeldOutError[];
  /** Sentences on what the new profile cannot be trusted to predict. */
  caveats: string[];
}

/** 0.0421 → "4.2%"; 0.93 → "93%"; 4.4 → "5.4-fold" */
export function formatError(share: number): string {
  if (share >= 1) return `${Number((1 + share).toPrecision(2))}-fold`;
  const percent = share * 100;
  return `${percent.toFixed(percent < 10 ? 1 : 0)}%`;
}

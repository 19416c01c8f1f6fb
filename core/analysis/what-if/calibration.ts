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

/** What a capture gave to fit, as counts. */
interface CalibrationBasis {
  samples: number;
  sceneSizes: number;
  gpuResets: number;
}

const RESET_JOBS = 'Jobs that ran into a GPU timeout or fault are left out.';

export function whyNothingWasFitted({ samples, gpuResets }: CalibrationBasis): string {
  if (gpuResets) return `${RESET_JOBS} Too few others are left to fit. Record lighter scenes.`;
  return (
    `This holds ${samples ? 'too few' : 'no'} timed requests, calls or jobs to fit. ` +
    'Run a workload on the board, such as "origen-bench run calibration --target T --out FILE" ' +
    '(calibration-gpu for the GPU), or save a trace with cma_alloc_start and cma_alloc_finish enabled.'
  );
}

/** What the held-out error cannot show, as its samples come from the same scenes. */
export function caveatsOf(basis: CalibrationBasis, undetermined: TimingName[]): string[] {
  if (basis.sceneSizes === 0) return [];
  const caveats = basis.gpuResets > 0 ? [RESET_JOBS] : [];
  if (basis.sceneSizes === 1) {
    caveats.push('Every scene has one size, so PP times at other sizes are a guess.');
  }
  if (undetermined.includes('ppTileLatencyUs')) {
    caveats.push(
      'These jobs do not tell how much of a PP time follows the clock, so times at other clocks are a guess.',
    );
  }
  return caveats;
}

/** 0.0421 → "4.2%"; 0.93 → "93%"; 4.4 → "5.4-fold" */
export function formatError(share: number): string {
  if (share >= 1) return `${Number((1 + share).toPrecision(2))}-fold`;
  const percent = share * 100;
  return `${percent.toFixed(percent < 10 ? 1 : 0)}%`;
}

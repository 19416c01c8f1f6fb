import type { EventOf } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';

export type Timing = Profile['timing'];

/** One time that was measured, and the simulator's formula for it. */
export interface Sample {
  /** "CMA request", "PRIME export", "GP job" */
  measure: string;
  measuredUs: number;
  predictUs: (timing: Timing) => number;
  /** Kept from the fit, to judge it by. */
  isHeldOut: boolean;
  job?: EventOf<'gpu.job'>;
}

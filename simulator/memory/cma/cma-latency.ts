import type { Profile } from '#core/formats/profile/schema';
import type { CmaResult } from './cma-area';

/** The typical time between a request's start and finish tracepoints, which leaves out zeroing. */
export function cmaLatencyUs(timing: Profile['timing'], pages: number, result: CmaResult): number {
  const rangesTried = result.busyPages.length + (result.error ? 0 : 1);
  if (rangesTried === 0) return timing.ioctlUs.value;
  const rangeUs = timing.cmaAllocUs.value + pages * timing.cmaPerPageUs.value;
  return rangesTried * rangeUs + result.migratedPages * timing.migratePerPageUs.value;
}

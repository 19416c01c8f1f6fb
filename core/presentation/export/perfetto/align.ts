import type { BenchEvent } from '../../../formats/events';

/** An event that lasts is stamped with its end. */
function startUsOf(event: BenchEvent): number {
  if (event.type === 'gpu.job') return event.timeUs - event.runUs - (event.waitUs ?? 0);
  if (event.type === 'cma.alloc') return event.timeUs - (event.latencyUs ?? 0);
  return event.timeUs - ('durationUs' in event ? (event.durationUs ?? 0) : 0);
}

/** Finds where a capture begins, and where its first step does. */
export class CaptureStart {
  timeUs: number | undefined;
  firstStepUs: number | undefined;

  add(event: BenchEvent): void {
    this.timeUs ??= startUsOf(event);
    if (event.type === 'step') this.firstStepUs ??= startUsOf(event);
  }
}

/**
 * What to add to each capture's times, so that their first steps begin together, or else the
 * captures themselves. The latest keeps its own clock, so no time goes below 0.
 */
export function alignmentShiftsUs(starts: CaptureStart[]): number[] {
  const areRuns = starts.every(({ firstStepUs }) => firstStepUs !== undefined);
  const anchorsUs = starts.map(({ timeUs, firstStepUs }) => (areRuns ? firstStepUs : timeUs));
  const latestUs = Math.max(...anchorsUs.map((anchorUs) => anchorUs ?? -Infinity));
  return anchorsUs.map((anchorUs) => (anchorUs === undefined ? 0 : latestUs - anchorUs));
}

import { TimeWarp } from '../base/series/time-warp';

/** The moments by which one side is laid beside another, on the side's own clock. */
export interface Landmarks {
  startUs: number;
  /** When its first step began. Null for a capture that ran no workload. */
  firstStepUs: number | null;
  /** When its steps ended. Give them only if the sides are to be aligned step by step. */
  stepEndsUs?: number[];
  /** When its first GPU job was queued. */
  firstJobUs?: number;
}

/** Runs begin together at their first steps, and any other captures at their starts. */
function beginningsUs(sides: Landmarks[]): number[] {
  const stepsUs = sides.map(({ firstStepUs }) => firstStepUs);
  return stepsUs.every((timeUs) => timeUs !== null) ? stepsUs : sides.map(({ startUs }) => startUs);
}

/** What to add to each side's times. The latest keeps its own clock, so no time goes below 0. */
export function alignmentShiftsUs(sides: Landmarks[]): number[] {
  const timesUs = beginningsUs(sides);
  return timesUs.map((timeUs) => Math.max(...timesUs) - timeUs);
}

/**
 * Maps the right side's clock onto the left's, and stretches it from step to step. Stretching ends
 * at the first GPU job, since it would misstate jobs, whose lengths are the point.
 */
export function alignmentWarp(left: Landmarks, right: Landmarks): TimeWarp {
  const stepsBeforeJobs = ({ stepEndsUs = [], firstJobUs = Infinity }: Landmarks) =>
    stepEndsUs.filter((timeUs) => timeUs < firstJobUs).length;
  const steps = Math.min(stepsBeforeJobs(left), stepsBeforeJobs(right));
  const matchesJobs = [left, right].every(
    (side) => side.stepEndsUs && side.firstJobUs !== undefined,
  );
  const momentsUs = (beginningUs: number, { stepEndsUs = [], firstJobUs }: Landmarks) => [
    beginningUs,
    ...stepEndsUs.slice(0, steps),
    ...(matchesJobs ? [firstJobUs!] : []),
  ];
  const [leftUs, rightUs] = beginningsUs([left, right]);
  return new TimeWarp(momentsUs(rightUs!, right), momentsUs(leftUs!, left));
}

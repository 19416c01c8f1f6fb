import type { CaptureModel } from '../../../capture/model';

function firstStepUs({ steps: [first] }: CaptureModel): number | undefined {
  return first && first.timeUs - first.durationUs;
}

/**
 * What to add to each capture's times, so that their first steps begin together, or else the
 * captures themselves. The latest keeps its own clock, so no time goes below 0.
 */
export function alignmentShiftsUs(models: CaptureModel[]): number[] {
  const areRuns = models.every(({ steps }) => steps.length > 0);
  const startsUs = models.map((model) => (areRuns ? firstStepUs(model)! : model.startUs));
  const latestUs = Math.max(...startsUs.filter(Number.isFinite));
  return startsUs.map((startUs) => (Number.isFinite(startUs) ? latestUs - startUs : 0));
}

import { groupBy } from '../base/group-by';
import { bucketEndUs, type Viewport } from '../base/series/time-series';
import { sum } from '../base/sum';
import { captioned, gpuUnitOf, STAGES } from '../formats/gpu-units';

/**
 * How busy each stage was, from the `utilisation` query's answer: the mean of its units, which
 * share each frame. In a twin, the run times that are the board's make stages of their own.
 */
export function loadByStage(
  lanes: { unit: string; shares: number[] }[],
  viewport: Viewport,
  capture: { startUs: number; endUs: number },
) {
  const titled = lanes.map((lane) => {
    const { stage, isBoards } = gpuUnitOf(lane);
    return { ...lane, stage, isBoards, title: captioned(STAGES[stage].name, isBoards) };
  });
  return groupBy(titled, (lane) => lane.title).map((members) => {
    const { title, stage, isBoards } = members[0];
    // One step more than there are buckets gives the last of them its end.
    const steps = Array.from({ length: viewport.widthPx + 1 }, (_, step) => {
      const bucket = Math.min(step, viewport.widthPx - 1);
      const share = sum(members, ({ shares }) => shares[bucket]!) / members.length;
      return { fromUs: bucketEndUs(viewport, step - 1), share };
    });
    // Outside its own time a capture tells nothing, which is not the same as an idle GPU.
    const known = steps.filter(
      ({ fromUs }, step) =>
        fromUs <= capture.endUs && bucketEndUs(viewport, step) > capture.startUs,
    );
    return { title, stage, isBoards, steps: known };
  });
}

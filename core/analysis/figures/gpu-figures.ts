import { Distribution } from '../../base/series/distribution';
import type { CaptureModel } from '../../capture/model';

export function gpuFigures(model: CaptureModel) {
  const { gpu } = model;
  const firstUs = Math.min(...gpu.lanes.map((lane) => lane.at(0).startUs));
  const lastUs = Math.max(...gpu.lanes.map((lane) => lane.runs.timesUs.last));
  return {
    units: gpu.lanesWithCores.map((lane) => ({
      unit: lane.label.title,
      isBoards: lane.label.isBoards,
      runUs: lane.distribution('run').statistics(),
      waitUs: lane.distribution('wait').statistics(),
      /** From the first job's start to the last one's end. */
      utilisation: Math.min(1, lane.totalsAt(Infinity).runUs / (lastUs - firstUs)) || 0,
    })),
    frameCount: gpu.frameCount,
    frameUs: new Distribution(gpu.series.frameUs.values.view()).statistics(),
    missedVsyncs: gpu.missedVsyncs,
    fenceWaitUs: new Distribution(gpu.waits.durationsUs('fence')).statistics(),
    vsyncWaitUs: new Distribution(gpu.waits.durationsUs('vsync')).statistics(),
    timeouts: gpu.timeouts.length,
  };
}

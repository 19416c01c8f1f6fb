import type { CaptureModel } from '../../capture/model';

export function gpuFigures(model: CaptureModel) {
  const { gpu, figures } = model;
  const { frames, fenceWaitUs, vsyncWaitUs } = figures.activity();
  const firstUs = Math.min(...gpu.lanes.map((lane) => lane.at(0).startUs));
  const lastUs = Math.max(...gpu.lanes.map((lane) => lane.runs.timesUs.last));
  return {
    units: gpu.lanesWithCores.map((lane) => ({
      unit: lane.label.title,
      isBoards: lane.label.isBoards,
      runUs: figures.jobs.get(lane.label.title)!.runUs.statistics(),
      waitUs: figures.jobs.get(lane.label.title)!.waitUs.statistics(),
      /** From the first job's start to the last one's end. */
      utilisation: Math.min(1, lane.totalsAt(Infinity).runUs / (lastUs - firstUs)) || 0,
    })),
    frameCount: frames?.count ?? 0,
    frameUs: frames?.frameUs ?? null,
    missedVsyncs: frames?.missedVsyncs ?? null,
    fenceWaitUs,
    vsyncWaitUs,
    timeouts: figures.count('gpuTimeouts'),
  };
}

import type { CaptureModel } from '../../capture/model';

export function cmaFigures(model: CaptureModel, areaName?: string) {
  const track = model.cma.select(areaName);
  if (!track) return null;
  const { traffic } = track;
  const { coverage } = model.figures;
  const seesSuccesses = traffic.seesSuccesses || coverage.sources.get('cma-trace')?.present;
  return {
    name: track.name,
    pages: track.pages,
    /** False when only what changed during the capture is known. */
    hasSnapshot: track.hasSnapshot,
    peakPages: traffic.peakPages,
    leastLargestFreePages: track.series.largestFree.range()?.least ?? null,
    /** Null for a log, which shows only the requests that failed. */
    requests: seesSuccesses ? traffic.count : null,
    /** Null where neither the log nor the trace could have shown one. */
    failures: coverage.known('cmaFailures', traffic.failed),
    fellBack: track.failures.filter((failure) => failure.fellBack).length,
    busyRetries: traffic.busyRetries,
    latencyUs: traffic.latencyUs.statistics(),
  };
}

import { Distribution } from '../../base/series/distribution';
import type { CaptureModel } from '../../capture/model';

export function cmaFigures(model: CaptureModel, areaName?: string) {
  const track = model.cma.select(areaName);
  if (!track) return null;
  const { used, largestFree, latency } = track.series;
  const seesSuccesses = used.length + latency.length > 0 || model.sources.get('cma-trace')?.present;
  return {
    name: track.name,
    pages: track.pages,
    /** False when only what changed during the capture is known. */
    hasSnapshot: track.hasSnapshot,
    peakPages: used.range()?.greatest ?? null,
    leastLargestFreePages: largestFree.range()?.least ?? null,
    /** Null for a log, which shows only the requests that failed. */
    requests: seesSuccesses ? track.requests : null,
    failures: track.failures.length,
    fellBack: track.failures.filter((failure) => failure.fellBack).length,
    busyRetries: track.busyRetries,
    latencyUs: new Distribution(latency.values.view()).statistics(),
  };
}

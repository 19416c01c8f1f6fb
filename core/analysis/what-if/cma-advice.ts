import { listNames } from '../../base/text/wording';
import { formatBytes, formatCount, formatRate, MIB } from '../../base/units';

export interface CmaCurvePoint {
  bytes: number;
  failures: number;
}

export interface Growth {
  process: string;
  bytesPerSecond: number;
}

/** How large one CMA area must be for the demand in a capture. Sizes are multiples of 4 MiB. */
export interface CmaAdvice {
  area: string;
  /** `cma=` sizes only the default area. Any other has its size in the device tree. */
  isDefaultArea: boolean;
  otherAreas: string[];
  /** What was replayed: the capture's workload, or the requests that it recorded. */
  method: 'workload' | 'recording';
  requests: number;
  recordedBytes: number | null;
  /** The recording gives no size: `recordedBytes` is what its addresses suggest on the profile's board. */
  isSizeInferred: boolean;
  recordedFailures: number;
  /** The most that is held at once. The minimum exceeds it by what fragmentation costs. */
  peakBytes: number;
  /** The processes whose demand was still growing. While there are any, no size is enough. */
  growing: Growth[];
  /** The smallest size at which no request fails. Null if some fail at every size, or will. */
  minimumBytes: number | null;
  recommendedBytes: number | null;
  /** The recommended size less the minimum. */
  headroomBytes: number | null;
  /** Ascending by size. Failures need not fall as the size grows. */
  curve: CmaCurvePoint[];
  assumptions: string[];
}

/** "cma=96M", or for a device's own area "96 MiB". */
export function formatAreaSize({ isDefaultArea }: CmaAdvice, bytes: number): string {
  return isDefaultArea ? `cma=${bytes / MIB}M` : `${bytes / MIB} MiB`;
}

/** Null unless demand was still growing. */
export function describeGrowth({ growing }: CmaAdvice): string | null {
  const rates = growing.map(({ process, bytesPerSecond }) => {
    return `${process || 'what is held'} grows by ${formatRate(bytesPerSecond)}`;
  });
  return rates.length ? `While demand grows, no size is enough: ${listNames(rates)}.` : null;
}

/** What was asked of the area, and how the recorded run fared. */
export function describeDemand(advice: CmaAdvice): string {
  const { area, requests, peakBytes, recordedBytes, recordedFailures } = advice;
  let size = recordedBytes === null ? '' : ` in ${formatBytes(recordedBytes)}`;
  if (advice.isSizeInferred) size = `, perhaps${size} (the recording gives no size)`;
  return (
    `${formatCount(requests, 'request')} to the area "${area}", holding at most ` +
    `${formatBytes(peakBytes)} at once. As recorded${size}, ${recordedFailures || 'none'} failed.`
  );
}

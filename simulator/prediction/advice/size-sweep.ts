import type { CmaCurvePoint } from '#core/analysis/what-if/cma-advice';
import { CMA_GRANULE_BYTES } from '#core/formats/profile/cma-layout';
import { alignUp, PAGE_BYTES } from '#core/base/units';

/** For demand that the recording did not see, and for ranges that pinned pages block. */
export const HEADROOM_SHARE = 0.25;

/** A wider range of sizes is drawn in coarser steps. The minimum is always exact. */
const MAX_CURVE_POINTS = 64;

export interface ReplayResult {
  failures: number;
  peakPages: number;
  /** No area smaller than this can serve everything. */
  leastPages: number;
}

/** The same demand, in an area of any size up to `largestBytes`. */
export interface Replay {
  largestBytes: number;
  at(bytes: number): ReplayResult;
}

/** Tries sizes one by one: a larger area can fail more often, so none can be skipped by halving. */
export class SizeSweep {
  readonly peakBytes: number;
  private readonly leastBytes: number;
  private readonly failuresBySize = new Map<number, number>();

  constructor(private readonly replay: Replay) {
    const { peakPages, leastPages } = replay.at(replay.largestBytes);
    this.peakBytes = peakPages * PAGE_BYTES;
    this.leastBytes = leastPages * PAGE_BYTES;
  }

  /** The first size from here on at which nothing fails. */
  firstWithoutFailure(fromBytes = this.leastBytes): number | null {
    const first = alignUp(Math.max(1, fromBytes), CMA_GRANULE_BYTES);
    for (let bytes = first; bytes <= this.replay.largestBytes; bytes += CMA_GRANULE_BYTES) {
      if (this.failuresAt(bytes) === 0) return bytes;
    }
    return null;
  }

  /** From the smallest area to just beyond the largest of `landmarks`, each of which is included. */
  curve(landmarks: number[], onProgress?: (fraction: number) => void): CmaCurvePoint[] {
    const { largestBytes } = this.replay;
    const lastBytes = Math.min(largestBytes, Math.max(...landmarks) + CMA_GRANULE_BYTES);
    const stepBytes = alignUp(lastBytes / MAX_CURVE_POINTS, CMA_GRANULE_BYTES);
    const sizes = new Set(landmarks.filter((bytes) => bytes > 0 && bytes <= largestBytes));
    for (let bytes = stepBytes; bytes <= lastBytes; bytes += stepBytes) sizes.add(bytes);
    return [...sizes]
      .sort((a, b) => a - b)
      .map((bytes, index) => {
        onProgress?.(index / sizes.size);
        return { bytes, failures: this.failuresAt(bytes) };
      });
  }

  private failuresAt(bytes: number): number {
    const failures = this.failuresBySize.get(bytes) ?? this.replay.at(bytes).failures;
    this.failuresBySize.set(bytes, failures);
    return failures;
  }
}

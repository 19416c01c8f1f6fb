import { partitionPoint } from '../partition-point';
import { Column } from './column';

/** Beyond this, percentiles come from a sample, which keeps a query under some tens of ms. */
const MAX_KEPT_VALUES = 200_000;

/** The golden ratio's fraction of 2^32. Its multiples spread evenly over the 32-bit numbers. */
const GOLDEN_STEP = 0x9e3779b9;

export interface Statistics {
  count: number;
  mean: number;
  min: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
}

/**
 * The values of a list or a stream, in bounded memory. The count, mean and extremes are exact. Each
 * time that the kept values reach their limit, an even half of them is dropped.
 */
export class Distribution {
  count = 0;
  private sum = 0;
  private min = Infinity;
  private max = -Infinity;
  private kept = new Column();
  /** A value is kept while its `lotOf` is below this. */
  private lotLimit = 2 ** 32;
  private sortedCopy: Float64Array | null = null;

  constructor(values: Iterable<number> = []) {
    for (const value of values) this.add(value);
  }

  /** NaN, which stands for "not known", is left out. */
  add(value: number): void {
    if (Number.isNaN(value)) return;
    if (this.kept.length === MAX_KEPT_VALUES) this.thinOut();
    if (lotOf(this.count++) < this.lotLimit) this.kept.push(value);
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.sortedCopy = null;
  }

  get mean(): number {
    return this.sum / this.count;
  }

  /** By nearest rank, so it is always a value that occurred. */
  percentile(percent: number): number {
    const rank = Math.ceil((percent * this.sorted.length) / 100);
    return this.sorted[Math.max(0, rank - 1)] ?? NaN;
  }

  statistics(): Statistics | null {
    if (!this.count) return null;
    return {
      count: this.count,
      mean: this.mean,
      min: this.min,
      p50: this.percentile(50),
      p95: this.percentile(95),
      p99: this.percentile(99),
      max: this.max,
    };
  }

  shareUpTo(limit: number): number {
    const { sorted } = this;
    return partitionPoint(sorted.length, (index) => sorted[index]! <= limit) / sorted.length;
  }

  /** The share of values in each of equal bins from 0. The last bin takes all that lies beyond. */
  histogram(binWidth: number, bins: number): number[] {
    const shareThrough = (bin: number) => (bin < 0 ? 0 : this.shareUpTo((bin + 1) * binWidth));
    return Array.from({ length: bins }, (_, bin) => {
      return (bin === bins - 1 ? 1 : shareThrough(bin)) - shareThrough(bin - 1);
    });
  }

  /** The Kolmogorov-Smirnov distance: 0 for equal shapes, 1 for shapes that do not overlap. */
  distanceTo(other: Distribution): number {
    let distance = 0;
    for (const values of [this.sorted, other.sorted]) {
      for (const value of values) {
        distance = Math.max(distance, Math.abs(this.shareUpTo(value) - other.shareUpTo(value)));
      }
    }
    return distance;
  }

  /** All values, or an even sample of very many. */
  get sorted(): Float64Array {
    return (this.sortedCopy ??= this.kept.view().toSorted());
  }

  private thinOut(): void {
    const half = new Column();
    for (let index = 0, keptIndex = 0; index < this.count; index++) {
      const lot = lotOf(index);
      if (lot < this.lotLimit / 2) half.push(this.kept.at(keptIndex));
      if (lot < this.lotLimit) keptIndex++;
    }
    this.kept = half;
    this.lotLimit /= 2;
  }
}

/** Picks a sample evenly without falling into step with periodic data, as a fixed stride would. */
function lotOf(index: number): number {
  return Math.imul(index, GOLDEN_STEP) >>> 0;
}

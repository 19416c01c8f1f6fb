import { partitionPoint } from '../partition-point';

/** Beyond this, percentiles come from a sample, which keeps a query under some tens of ms. */
const MAX_SORTED_VALUES = 200_000;

/** Spreads a sample evenly without falling into step with periodic data, as a fixed stride would. */
const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

export interface Statistics {
  count: number;
  mean: number;
  min: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
}

export class Distribution {
  readonly count: number;
  private readonly sorted: Float64Array;
  private readonly sum: number = 0;
  private readonly min: number = Infinity;
  private readonly max: number = -Infinity;

  /** NaN, which stands for "not known", is left out. */
  constructor(allValues: ArrayLike<number>) {
    const known = new Float64Array(allValues.length);
    let count = 0;
    for (let index = 0; index < allValues.length; index++) {
      const value = allValues[index]!;
      if (Number.isNaN(value)) continue;
      known[count++] = value;
      this.sum += value;
      this.min = Math.min(this.min, value);
      this.max = Math.max(this.max, value);
    }
    this.count = count;
    this.sorted = sample(known.subarray(0, count)).sort();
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
      mean: this.sum / this.count,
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
}

function sample(values: Float64Array): Float64Array {
  if (values.length <= MAX_SORTED_VALUES) return values;
  return Float64Array.from({ length: MAX_SORTED_VALUES }, (_, index) => {
    return values[Math.floor(((index * GOLDEN_FRACTION) % 1) * values.length)]!;
  });
}

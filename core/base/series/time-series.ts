import { Column } from './column';
import { Extremes } from './extremes';

/** A stretch of time, and how many columns of pixels will show it. */
export interface Viewport {
  fromUs: number;
  toUs: number;
  widthPx: number;
  /** Where each column ends, on an axis that is stretched unevenly. */
  bucketEndsUs?: number[];
}

export interface Points {
  timesUs: number[];
  values: number[];
}

export function bucketEndUs(viewport: Viewport, bucket: number): number {
  const { fromUs, toUs, widthPx, bucketEndsUs } = viewport;
  return bucketEndsUs?.[bucket] ?? fromUs + ((toUs - fromUs) * (bucket + 1)) / widthPx;
}

export class TimeSeries {
  readonly timesUs = new Column();
  readonly values = new Column();
  private readonly extremes = new Extremes(this.values);

  get length(): number {
    return this.values.length;
  }

  /** A sample that arrives late takes its predecessor's time, so that the order of arrival holds. */
  push(timeUs: number, value: number): void {
    this.timesUs.push(this.length ? Math.max(timeUs, this.timesUs.last) : timeUs);
    this.values.push(value);
  }

  range(): { least: number; greatest: number } | null {
    return this.length ? this.extremes.between(0, this.length) : null;
  }

  /**
   * At most three points a pixel (least, greatest, last), so that no spike is lost and the cost
   * follows the width rather than the samples. The last sample before the viewport comes first.
   */
  reduce(viewport: Viewport): Points {
    const points: Points = { timesUs: [], values: [] };
    const add = (index: number, value = this.values.at(index)) => {
      points.timesUs.push(this.timesUs.at(index));
      points.values.push(value);
    };

    let start = this.timesUs.countBelow(viewport.fromUs);
    if (start > 0) add(start - 1);
    for (let bucket = 0; bucket < viewport.widthPx && start < this.length; bucket++) {
      const isLast = bucket === viewport.widthPx - 1;
      const end = this.timesUs.countUpTo(isLast ? viewport.toUs : bucketEndUs(viewport, bucket));
      if (end - start <= 3) {
        for (let index = start; index < end; index++) add(index);
      } else {
        const { least, greatest } = this.extremes.between(start, end);
        add(start, least);
        add(start, greatest);
        add(end - 1);
      }
      start = end;
    }
    return points;
  }
}

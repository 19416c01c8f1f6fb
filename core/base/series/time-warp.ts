import { partitionPoint } from '../partition-point';
import { bucketEndUs, type Viewport } from './time-series';

/** Maps one clock onto another: straight between known pairs of moments, and 1:1 beyond them. */
export class TimeWarp {
  static readonly IDENTITY = new TimeWarp([0], [0]);

  private readonly ownUs: number[] = [];
  private readonly sharedUs: number[] = [];

  constructor(ownUs: readonly number[], sharedUs: readonly number[]) {
    for (let index = 0; index < Math.min(ownUs.length, sharedUs.length); index++) {
      const [own, shared] = [ownUs[index]!, sharedUs[index]!];
      // A pair at which either clock stood still could not be mapped back.
      if (own <= this.ownUs.at(-1)! || shared <= this.sharedUs.at(-1)!) continue;
      this.ownUs.push(own);
      this.sharedUs.push(shared);
    }
  }

  toShared(ownUs: number): number {
    return interpolate(this.ownUs, this.sharedUs, ownUs);
  }

  toOwn(sharedUs: number): number {
    return interpolate(this.sharedUs, this.ownUs, sharedUs);
  }

  /** The own time behind each column of pixels on the shared axis. */
  toOwnViewport(shared: Viewport): Viewport {
    const { fromUs, toUs, widthPx } = shared;
    const own = { fromUs: this.toOwn(fromUs), toUs: this.toOwn(toUs), widthPx };
    if (this.ownUs.length < 2) return own;
    const endOf = (bucket: number) => this.toOwn(bucketEndUs(shared, bucket));
    return { ...own, bucketEndsUs: Array.from({ length: widthPx }, (_, bucket) => endOf(bucket)) };
  }
}

function interpolate(from: number[], to: number[], value: number): number {
  if (!from.length) return value;
  const next = partitionPoint(from.length, (index) => from[index]! <= value);
  const known = Math.max(0, next - 1);
  const isBetween = next > 0 && next < from.length;
  const slope = isBetween ? (to[next]! - to[known]!) / (from[next]! - from[known]!) : 1;
  return to[known]! + (value - from[known]!) * slope;
}

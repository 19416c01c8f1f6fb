import type { EventOf } from '../../events';
import { US_PER_SECOND } from '../../units';
import type { Finding } from '../finding';
import { bottleneckOf, describeBottleneck, type Bottleneck } from './bottleneck';
import { Load } from './load';

/** Each stretch is judged alone, so that a slow scene is not averaged away by a long capture. */
const STRETCH_US = US_PER_SECOND;
/** Fewer slow frames or jobs than this are start-up, or a hiccup. */
const MIN_SLOW = 5;

/** Finds where the GPU was too slow, and which part of it. It keeps sums, never jobs. */
export class FrameWatch {
  private readonly slow = new Map<Bottleneck, Load>();
  private stretch = new Load();
  private startUs = -Infinity;
  private frames = 0;

  addJob(job: EventOf<'gpu.job'>): void {
    // A job that was killed says nothing of the time that its work takes.
    if (job.status !== undefined && job.status !== 'done') return;
    this.advance(job.timeUs, job.runUs);
    this.stretch.addJob(job);
  }

  addFrame(frame: EventOf<'gpu.frame'>): void {
    this.frames++;
    this.advance(frame.timeUs, 0);
    this.stretch.addFrame(frame);
  }

  findings(): Finding[] {
    const slow = new Map([...this.slow].map(([cause, load]) => [cause, new Load().merge(load)]));
    this.judge(slow);
    return [...slow]
      .filter(
        ([, load]) => (this.frames ? load.lateFrames : load.of(load.busierStage).jobs) >= MIN_SLOW,
      )
      .sort(([, a], [, b]) => b.durationUs - a.durationUs)
      .map(([bottleneck, load]) => describeBottleneck(bottleneck, load, this.frames));
  }

  private advance(timeUs: number, runUs: number): void {
    if (Math.abs(timeUs - this.startUs) >= STRETCH_US) {
      this.judge(this.slow);
      this.stretch = new Load();
      this.startUs = timeUs - runUs;
    }
    this.stretch.durationUs = Math.max(this.stretch.durationUs, timeUs - this.startUs);
  }

  private judge(slow: Map<Bottleneck, Load>): void {
    const { stretch } = this;
    const bottleneck = bottleneckOf(stretch);
    if (!bottleneck || (this.frames && !stretch.frames)) return;
    // A few jobs back to back fill a short stretch without loading the GPU.
    if (bottleneck === 'saturated' && stretch.durationUs < STRETCH_US / 2) return;
    slow.set(bottleneck, (slow.get(bottleneck) ?? new Load()).merge(stretch));
  }
}

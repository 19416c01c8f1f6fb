import type { EventOf } from '../../../formats/events';
import { US_PER_SECOND } from '../../../base/units';
import type { Finding } from '../finding';
import { bottleneckOfFrames, bottleneckOfJobs, type Bottleneck } from './bottleneck';
import { describeSlowness, type Slowness } from './describe-slowness';
import { Load } from './load';

/** Each stretch is judged alone, so that a slow scene is not averaged away by a long capture. */
const STRETCH_US = US_PER_SECOND;
/** Fewer slow frames or jobs than this are start-up, or a hiccup. */
const MIN_SLOW = 5;
const MAX_SLOWNESSES = 32;

/** Finds where the GPU was too slow, and which part of it. It keeps sums, never jobs. */
export class FrameWatch {
  private readonly slow = new Map<string, Slowness>();
  private stretch = new Load();
  /** Each program's share of the stretch, where the source has frames. */
  private tasks = new Map<string | undefined, Load>();
  private startUs = -Infinity;
  private hasFrames = false;

  addJob(job: EventOf<'gpu.job'>): void {
    // A job that was killed says nothing of the time that its work takes.
    if (job.status !== undefined && job.status !== 'done') return;
    this.advance(job.timeUs, job.runUs);
    this.stretch.addJob(job);
    if (this.hasFrames) this.loadOf(job.task).addJob(job);
  }

  addFrame(frame: EventOf<'gpu.frame'>): void {
    this.hasFrames = true;
    this.advance(frame.timeUs, 0);
    this.loadOf(frame.task).addFrame(frame);
  }

  findings(): Finding[] {
    const slow = new Map<string, Slowness>();
    for (const slowness of [...this.slow.values(), ...this.judgeStretch()]) gather(slow, slowness);
    return [...slow.values()]
      .filter((slowness) => countSlow(slowness) >= MIN_SLOW)
      .sort((a, b) => b.load.of(b.load.busierStage).runUs - a.load.of(a.load.busierStage).runUs)
      .map(describeSlowness);
  }

  private loadOf(task: string | undefined): Load {
    let load = this.tasks.get(task);
    if (!load) this.tasks.set(task, (load = new Load()));
    return load;
  }

  private advance(timeUs: number, runUs: number): void {
    if (Math.abs(timeUs - this.startUs) >= STRETCH_US) {
      for (const slowness of this.judgeStretch()) gather(this.slow, slowness);
      this.stretch = new Load();
      this.tasks = new Map();
      this.startUs = timeUs - runUs;
    }
    this.stretch.durationUs = Math.max(this.stretch.durationUs, timeUs - this.startUs);
  }

  private judgeStretch(): Slowness[] {
    const { stretch } = this;
    const judged = (bottleneck: Bottleneck | null, load: Load, task?: string) =>
      bottleneck ? [{ bottleneck, load, task }] : [];
    if (!this.hasFrames) return judged(bottleneckOfJobs(stretch), stretch);
    return [...this.tasks].flatMap(([task, own]) => {
      // Where jobs do not name their program, all of them count as its own.
      const load = own.longestJob ? own : new Load().merge(stretch).merge(own);
      return judged(bottleneckOfFrames(load, stretch), load, task);
    });
  }
}

function gather(slow: Map<string, Slowness>, slowness: Slowness): void {
  const key = `${slowness.bottleneck} ${slowness.task}`;
  const total = slow.get(key) ?? { ...slowness, load: new Load() };
  total.load.merge(slowness.load);
  if (slow.size < MAX_SLOWNESSES) slow.set(key, total);
}

function countSlow({ bottleneck, load }: Slowness): number {
  if (load.frames) return load.lateFrames;
  const { jobs, longJobs } = load.of(load.busierStage);
  return bottleneck.endsWith('-bound') ? longJobs : jobs;
}

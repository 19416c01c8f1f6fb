import { remember } from '../../../base/bounded-map';
import type { Frame } from '../../../capture/frame-list';
import type { BenchEvent, EventOf } from '../../../formats/events';
import { isLate } from '../../frames/frame-limit';
import { CPU_MARGIN_US } from '../../frames/program-time';
import type { Finding } from '../finding';
import type { Watch } from '../watch';
import { describeLateFrames, describeSlowJobs } from './performance-findings';
import { FrameStats } from './late-frames';
import { RecentCpu } from './recent-cpu';
import { SlowJobWatch } from './slow-jobs';

/** A job is reported at its end, so one that runs across a flip comes some frames after it. */
const FRAMES_HELD_BACK = 4;
/** More jobs than any frame has. Only the later half is kept. */
const MAX_RECENT_JOBS = 4096;
const MAX_PROGRAMS = 32;

type StatsByTask = Map<string | undefined, FrameStats>;

/** Gives one verdict for each program whose frames are late, in bounded memory. */
export class FrameWatch implements Watch {
  readonly eventTypes = ['gpu.job', 'gpu.frame', 'cpu.run', 'cma.alloc'] as const;
  private slowJobs = new SlowJobWatch();
  private readonly statsByTask: StatsByTask = new Map();
  private readonly heldBack: Frame[] = [];
  private readonly recentJobs: EventOf<'gpu.job'>[] = [];
  private cpu = new RecentCpu();
  private hasFrames = false;
  /** The verdicts of earlier boots, each once. */
  private readonly earlier = new Map<string, Finding>();

  beginBoot(): void {
    for (const [key, finding] of this.findingsOfBoot()) remember(this.earlier, key, finding);
    this.slowJobs = new SlowJobWatch();
    this.cpu = new RecentCpu();
    this.statsByTask.clear();
    this.heldBack.length = this.recentJobs.length = 0;
    this.hasFrames = false;
  }

  add(event: BenchEvent): void {
    if (event.type === 'gpu.job') this.addJob(event);
    else if (event.type === 'gpu.frame') this.addFrame(event);
    else if (this.hasFrames && (event.type === 'cpu.run' || event.type === 'cma.alloc')) {
      this.cpu.add(event);
    }
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    // A job that was killed says nothing of the time that its work takes.
    if (job.status !== undefined && job.status !== 'done') return;
    this.slowJobs.addJob(job);
    if (this.hasFrames && this.recentJobs.push(job) > MAX_RECENT_JOBS) {
      this.recentJobs.splice(0, MAX_RECENT_JOBS / 2);
    }
  }

  private addFrame(frame: EventOf<'gpu.frame'>): void {
    this.hasFrames = true;
    if (frame.frameUs === null) return;
    this.slowJobs.noteFrame();
    this.heldBack.push(frame as Frame);
    if (this.heldBack.length <= FRAMES_HELD_BACK) return;
    const oldest = this.heldBack.shift()!;
    this.cpu.dropBefore(oldest.timeUs - oldest.frameUs - CPU_MARGIN_US);
    this.judge(oldest, this.statsByTask);
  }

  findings(): Finding[] {
    return [...new Map([...this.earlier, ...this.findingsOfBoot()]).values()];
  }

  private findingsOfBoot(): [key: string, Finding][] {
    return this.verdicts().map((one) => [`${one.kind} ${one.subject} ${one.severity}`, one]);
  }

  private verdicts(): Finding[] {
    const statsByTask = new Map([...this.statsByTask].map(([task, stats]) => [task, stats.copy()]));
    for (const frame of this.heldBack) this.judge(frame, statsByTask);
    const late = [...statsByTask.values()]
      .filter((stats) => stats.reasons().length > 0)
      .sort((a, b) => b.lateCount - a.lateCount);
    if (late.length > 0) return late.map(describeLateFrames);
    const slowJobs = this.slowJobs.verdict();
    return slowJobs ? [describeSlowJobs(slowJobs)] : [];
  }

  private judge(frame: Frame, statsByTask: StatsByTask): void {
    const { task } = frame;
    if (!statsByTask.has(task) && statsByTask.size < MAX_PROGRAMS)
      statsByTask.set(task, new FrameStats(task));
    if (isLate(frame)) statsByTask.get(task)?.addLate(frame, this.jobsDuring(frame), this.cpu);
    else statsByTask.get(task)?.addPunctual(frame);
  }

  private jobsDuring({ timeUs, frameUs }: Frame): EventOf<'gpu.job'>[] {
    const first = this.recentJobs.findLastIndex((job) => job.timeUs <= timeUs - frameUs) + 1;
    return this.recentJobs.slice(first);
  }
}

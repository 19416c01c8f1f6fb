import { HZ_PER_MHZ } from '../base/units';
import type { EventOf, EventSink } from '../formats/events';
import { remember } from '../base/bounded-map';
import { MaliVsyncWaits, type Waiter } from './mali-vsync';
import { elapsedUs } from './time';

const TYPE = { single: 0, start: 1, stop: 2, suspend: 3, resume: 4 };
const CHANNEL = { software: 0, gp: 1, firstPp: 5, lastPp: 12, gpu: 21 };
const REASON = { frequency: 1, flush: 2, gpEnqueue: 5, ppEnqueue: 6, vsync: 26 };

/** Platforms give the clock in MHz or in Hz, and no GPU runs between the two ranges. */
const LOWEST_HZ = 100_000;

export interface Moment {
  timeUs: number;
  line: number;
  /** The thread that a trace's line names. */
  task?(): Waiter | null;
}

interface Flush {
  frameBuilder: number;
  id: number;
}

interface Job {
  startUs: number;
  pid?: number;
  flush?: Flush;
  suspendedUs?: number;
  stalledUs?: number;
}

/** Whether a number has the layout of the vendor driver's event ids. */
export function isMaliEventId(id: number): boolean {
  return id < (TYPE.resume + 1) << 24 && ((id >>> 16) & 0xff) <= CHANNEL.gpu;
}

function unitOf(channel: number): string | null {
  if (channel === CHANNEL.gp) return 'gp';
  const isPp = channel >= CHANNEL.firstPp && channel <= CHANNEL.lastPp;
  return isPp ? `pp${channel - CHANNEL.firstPp}` : null;
}

function queueKey(unit: string, pid: number | undefined, flush: Flush): string {
  return `${unit.slice(0, 2)} ${pid} ${flush.frameBuilder} ${flush.id}`;
}

/** Follows each core under ARM's driver, from its profiling events or its tracepoints, or both. */
export class MaliCores {
  private readonly running = new Map<string, Job>();
  /** Announced just before a core starts. */
  private readonly nextFlush = new Map<string, Flush>();
  private readonly queuedUs = new Map<string, number>();
  private readonly vsyncWaits: MaliVsyncWaits;

  constructor(
    private readonly onEvent: EventSink,
    hasPageFlips = () => false,
  ) {
    this.vsyncWaits = new MaliVsyncWaits(onEvent, hasPageFlips);
  }

  /** `data` is empty where the source leaves it out, as the tracepoint does. */
  pushEvent(id: number, data: number[], at: Moment): void {
    const type = (id >>> 24) & 0xf;
    const channel = (id >>> 16) & 0xff;
    if (type === TYPE.single) return this.pushSingle(channel, id & 0xffff, data, at);
    if (channel === CHANNEL.software) return this.pushSoftware(type, id & 0xffff, data, at);

    const unit = unitOf(channel);
    if (unit === null) return;
    const job = this.running.get(unit);
    if (type === TYPE.start) {
      this.running.set(unit, { startUs: at.timeUs, pid: data[0], flush: this.nextFlush.get(unit) });
      this.nextFlush.delete(unit);
    } else if (type === TYPE.stop) {
      this.stop(unit, at);
    } else if (job && type === TYPE.suspend) {
      job.suspendedUs = at.timeUs;
    } else if (job && type === TYPE.resume) {
      endStall(job, at.timeUs);
    }
  }

  /** A core is said to be active again when its job resumes, which starts no new one. */
  activate(unit: string, pid: number, flush: Flush, at: Moment): void {
    const job = this.running.get(unit);
    const isSameJob = job && (job.flush === undefined || job.flush.id === flush.id);
    this.running.set(unit, { ...(isSameJob ? job : { startUs: at.timeUs }), pid, flush });
  }

  stop(unit: string, { timeUs, line }: Moment): void {
    const job = this.running.get(unit);
    this.running.delete(unit);
    // A wall clock can step back, and then the job's length is unknown.
    if (!job || timeUs < job.startUs) return;
    endStall(job, timeUs);
    const queuedUs = job.flush && this.queuedUs.get(queueKey(unit, job.pid, job.flush));
    const event: EventOf<'gpu.job'> = {
      type: 'gpu.job',
      timeUs,
      line,
      unit,
      runUs: elapsedUs(job.startUs, timeUs),
      waitUs: queuedUs === undefined ? null : elapsedUs(queuedUs, job.startUs),
    };
    if (job.flush) event.job = job.flush.id;
    if (job.pid !== undefined) event.task = `pid ${job.pid}`;
    if (job.stalledUs !== undefined) event.stalledUs = job.stalledUs;
    this.onEvent(event);
  }

  /** After lost events, a stop may belong to another job than the last start. */
  forget(): void {
    this.running.clear();
    this.nextFlush.clear();
    this.vsyncWaits.forget();
  }

  private pushSoftware(type: number, reason: number, data: number[], at: Moment): void {
    if (reason !== REASON.vsync) return;
    const [pid, tid] = data;
    const waiter = tid === undefined ? (at.task?.() ?? null) : { pid: tid, name: `pid ${pid}` };
    if (type === TYPE.suspend) this.vsyncWaits.start(waiter, at.timeUs);
    if (type === TYPE.resume) this.vsyncWaits.finish(waiter, at.timeUs, at.line);
  }

  private pushSingle(channel: number, reason: number, data: number[], at: Moment): void {
    const [first, second = 0, third = 0, fourth = 0] = data;
    if (first === undefined) return;
    const unit = unitOf(channel);
    const isEnqueue = reason === REASON.gpEnqueue || reason === REASON.ppEnqueue;
    if (unit !== null && reason === REASON.flush) {
      this.nextFlush.set(unit, { frameBuilder: first, id: second });
    } else if (channel === CHANNEL.software && isEnqueue) {
      const kind = reason === REASON.gpEnqueue ? 'gp' : 'pp';
      remember(
        this.queuedUs,
        queueKey(kind, first, { frameBuilder: third, id: fourth }),
        at.timeUs,
      );
    } else if (channel === CHANNEL.gpu && reason === REASON.frequency) {
      const mhz = first < LOWEST_HZ ? first : first / HZ_PER_MHZ;
      this.onEvent({ type: 'gpu.clock', timeUs: at.timeUs, line: at.line, mhz });
    }
  }
}

function endStall(job: Job, timeUs: number): void {
  if (job.suspendedUs === undefined) return;
  job.stalledUs = (job.stalledUs ?? 0) + elapsedUs(job.suspendedUs, timeUs);
  job.suspendedUs = undefined;
}

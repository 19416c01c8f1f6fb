import { cpuLabelOf } from '../../capture/cpu-track';
import { coreJobsOf } from '../../capture/gpu-track';
import { Figures } from '../../capture/figures';
import { incidentOf } from '../../capture/incidents';
import type { LaneLabel, Run } from '../../capture/lane';
import { CaptureModel } from '../../capture/model';
import { gpuUnitOf } from '../../formats/gpu-units';
import type { BenchEvent, EventOf, ReconciledEvent } from '../../formats/events';
import type { TimeSeries } from '../../base/series/time-series';
import { formatPages, MIB, PAGE_BYTES } from '../../base/units';
import type { TextSink } from './formats';
import { FrameFlows } from './perfetto/frame-flows';
import { Tracks, type TraceEvent } from './perfetto/tracks';

/** A flip takes no time, but an arrow needs a slice to end in. */
const FLIP_US = 1;

/** The Trace Event JSON format, which Perfetto opens. Each capture is one process in it. */
export class TraceEventWriter {
  private separator = '';
  private processes = 0;

  constructor(private readonly write: TextSink) {
    write('{"displayTimeUnit":"ms","traceEvents":[\n');
  }

  /** @param shiftUs Is added to the capture's times, to line it up with another. */
  addProcess(name: string, shiftUs = 0): TraceProcess {
    const pid = ++this.processes;
    const emit = (event: TraceEvent) => {
      this.write(this.separator + JSON.stringify({ pid, ...event }));
      this.separator = ',\n';
    };
    emit({ ph: 'M', name: 'process_name', args: { name } });
    return new TraceProcess(new Tracks(pid, shiftUs, emit));
  }

  finish(): void {
    this.write('\n]}\n');
  }
}

function argsOf({ type, timeUs, ...args }: BenchEvent): object {
  return args;
}

function trackOf(kind: string, owner: string | undefined): string {
  return owner ? `${kind} ${owner}` : kind;
}

export class TraceProcess {
  private readonly model = new CaptureModel(new Figures());
  private readonly flows: FrameFlows;

  constructor(private readonly tracks: Tracks) {
    this.flows = new FrameFlows(tracks);
  }

  add(event: ReconciledEvent): void {
    // The model would only keep these, and they come by the million.
    if (event.type === 'cpu.run') return this.addCpuRun(event);
    if (event.type === 'trace.event') return this.addTraced(event);
    this.model.figures.add(event);
    this.model.add(event);
    const { tracks } = this;
    const { timeUs } = event;
    const incident = incidentOf(event);
    if (incident) tracks.instant('Incidents', incident.text, timeUs, argsOf(event));

    switch (event.type) {
      case 'step':
        return void this.slice('Steps', `${event.op} ${event.summary}`, event, event.durationUs);
      case 'cma.alloc':
        return this.addRequest(event);
      case 'gpu.job':
        return this.addJob(event);
      case 'gpu.frame':
        return this.addFrame(event);
      case 'gpu.wait':
        return this.addWait(event);
      case 'log.line':
        return tracks.instant('Kernel log', event.text, timeUs, { line: event.line });
      case 'boot.stage':
        return tracks.instant('Boot', event.stage, timeUs, argsOf(event));
    }
  }

  /** Adds what only the whole capture tells: the counters, and each buffer's lifetime. */
  finish(): void {
    const { cma, gpu, buffers, endUs } = this.model;
    for (const { name, series } of [...cma.areas, cma.totals]) {
      this.counter(`CMA ${name} held`, 'MiB', series.used, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} movable`, 'MiB', series.movable, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} held or movable`, 'MiB', series.notIdle, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} largest free run`, 'MiB', series.largestFree, PAGE_BYTES / MIB);
    }
    this.counter('GPU clock', 'MHz', gpu.series.clockMhz, 1);
    this.counter('Mali memory', 'MiB', gpu.memoryBytes.mali, 1 / MIB);
    this.counter('UMP memory', 'MiB', gpu.memoryBytes.ump, 1 / MIB);
    for (const { label, kind, bytes, fromUs, toUs } of buffers.records.values()) {
      const untilUs = toUs ?? endUs;
      const args = { label, kind, bytes };
      this.tracks.overlapping(
        'Buffers',
        label || `${kind} buffer`,
        untilUs,
        untilUs - fromUs,
        args,
      );
    }
  }

  private addRequest(request: EventOf<'cma.alloc'>): void {
    const { owner, error, pages, task, latencyUs } = request;
    const outcome = error ?? formatPages(pages);
    const name = owner ? `${owner}: ${outcome}` : outcome;
    this.slice(trackOf('CMA requests', task), name, request, latencyUs ?? 0);
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    const slice = this.addToLane(gpuUnitOf(job), job);
    if (slice) this.flows.addJob(job, slice);
    for (const part of coreJobsOf(job)) this.addToLane(gpuUnitOf(part), part);
  }

  private addCpuRun(run: EventOf<'cpu.run'>): void {
    if (run.runUs > 0) this.addToLane(cpuLabelOf(run.cpu), run);
  }

  private addTraced(event: EventOf<'trace.event'>): void {
    const { tracepoint, timeUs } = event;
    this.tracks.instant(trackOf('Events', tracepoint), tracepoint, timeUs, argsOf(event));
  }

  /** A lane has a track for its runs, and one for their waits. */
  private addToLane({ family, title }: LaneLabel, run: Run & BenchEvent) {
    const { timeUs, runUs, waitUs, task = 'job' } = run;
    const queue = `${family} ${title} waiting`;
    if (waitUs) this.tracks.overlapping(queue, queue, timeUs - runUs, waitUs);
    return this.slice(`${family} ${title}`, task, run, runUs);
  }

  private addFrame(frame: EventOf<'gpu.frame'>): void {
    const { task, crtc, missedVsyncs, frameUs } = frame;
    const owner = task ?? (crtc === undefined ? undefined : `crtc ${crtc}`);
    this.slice(
      trackOf('Frames', owner),
      missedVsyncs ? 'late frame' : 'frame',
      frame,
      frameUs ?? 0,
    );
    // Perfetto turns an arrow round if its target began first, as a frame does before its jobs.
    const args = { shows: frame.frame };
    const flip = this.tracks.slice(trackOf('Flips', owner), 'flip', frame.timeUs, FLIP_US, args);
    this.flows.addFrame(frame, flip);
  }

  private addWait(wait: EventOf<'gpu.wait'>): void {
    const name = wait.timeline ? `${wait.on} ${wait.timeline}` : wait.on;
    this.slice(trackOf('Waits', wait.task), name, wait, wait.durationUs);
  }

  private slice(track: string, name: string, event: BenchEvent, durationUs: number) {
    return this.tracks.slice(track, name, event.timeUs, durationUs, argsOf(event));
  }

  private counter(name: string, unit: string, series: TimeSeries, scale: number): void {
    for (let index = 0; index < series.length; index++) {
      const args = { [unit]: series.values.at(index) * scale };
      this.tracks.count(name, series.timesUs.at(index), args);
    }
  }
}

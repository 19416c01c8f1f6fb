import { incidentOf } from '../../capture/incidents';
import { CaptureModel } from '../../capture/model';
import type { BenchEvent } from '../../formats/events';
import type { TimeSeries } from '../../base/series/time-series';
import { formatPages, MIB, PAGE_BYTES } from '../../base/units';
import type { TextSink } from './formats';

type TraceEvent = Record<string, unknown>;

/** The Trace Event JSON format, which Perfetto opens. Each capture is one process in it. */
export class TraceEventWriter {
  private separator = '';
  private processes = 0;

  constructor(private readonly write: TextSink) {
    write('{"displayTimeUnit":"ms","traceEvents":[\n');
  }

  addProcess(name: string): TraceProcess {
    const pid = ++this.processes;
    return new TraceProcess(name, pid, (event) => {
      this.write(this.separator + JSON.stringify({ pid, ...event }));
      this.separator = ',\n';
    });
  }

  finish(): void {
    this.write('\n]}\n');
  }
}

const MAX_TRACKS_PER_PROCESS = 100_000;

export class TraceProcess {
  private readonly model = new CaptureModel();
  private readonly tracks = new Map<string, number>();
  private overlappingSlices = 0;

  constructor(
    name: string,
    private readonly pid: number,
    private readonly emit: (event: TraceEvent) => void,
  ) {
    emit({ ph: 'M', name: 'process_name', args: { name } });
  }

  add(original: BenchEvent): void {
    const event = this.model.add(original);
    const { type, timeUs, ...args } = event;
    const incident = incidentOf(event);
    if (incident) this.instant('Incidents', incident.text, timeUs, args);

    if (event.type === 'step') {
      this.slice('Steps', `${event.op} ${event.summary}`, timeUs, event.durationUs, args);
    } else if (event.type === 'cma.alloc') {
      const name = event.error ?? formatPages(event.pages);
      this.slice(
        `CMA requests ${event.task ?? ''}`.trim(),
        name,
        timeUs,
        event.latencyUs ?? 0,
        args,
      );
    } else if (event.type === 'gpu.job') {
      this.slice(`Mali ${event.unit}`, event.task ?? 'job', timeUs, event.runUs, args);
      if (event.waitUs)
        this.overlapping(`Mali ${event.unit} waiting`, timeUs - event.runUs, event.waitUs);
    } else if (event.type === 'gpu.frame') {
      const name = event.missedVsyncs ? 'late frame' : 'frame';
      this.slice(`Frames ${event.task ?? ''}`.trim(), name, timeUs, event.frameUs, args);
    } else if (event.type === 'log.line') {
      this.instant('Kernel log', event.text, timeUs, { line: event.line });
    } else if (event.type === 'boot.stage') {
      this.instant('Boot', event.stage, timeUs, args);
    }
  }

  /** Adds what only the whole capture tells: the counters, and each buffer's lifetime. */
  finish(): void {
    const { cma, gpu, buffers, endUs } = this.model;
    for (const { name, series } of [...cma.areas, cma.totals]) {
      this.counter(`CMA ${name} held`, 'MiB', series.used, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} lent`, 'MiB', series.lent, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} held or lent`, 'MiB', series.notIdle, PAGE_BYTES / MIB);
      this.counter(`CMA ${name} largest free run`, 'MiB', series.largestFree, PAGE_BYTES / MIB);
    }
    this.counter('GPU clock', 'MHz', gpu.series.clockMhz, 1);
    for (const { label, kind, bytes, fromUs, toUs } of buffers.records.values()) {
      const untilUs = toUs ?? endUs;
      this.overlapping('Buffers', untilUs, untilUs - fromUs, { label, kind, bytes });
    }
  }

  private slice(track: string, name: string, endUs: number, dur: number, args: object): void {
    this.emit({ ph: 'X', tid: this.trackId(track), name, ts: endUs - dur, dur, args });
  }

  /** Slices of one thread must nest. These need not. */
  private overlapping(name: string, endUs: number, durationUs: number, args?: object): void {
    const shared = { cat: name, name, id2: { local: String(++this.overlappingSlices) } };
    this.emit({ ph: 'b', ts: endUs - durationUs, args, ...shared });
    this.emit({ ph: 'e', ts: endUs, ...shared });
  }

  private instant(track: string, name: string, ts: number, args: object): void {
    this.emit({ ph: 'i', s: 't', tid: this.trackId(track), name, ts, args });
  }

  private counter(name: string, unit: string, series: TimeSeries, scale: number): void {
    for (let index = 0; index < series.length; index++) {
      const args = { [unit]: series.values.at(index) * scale };
      this.emit({ ph: 'C', name, ts: series.timesUs.at(index), args });
    }
  }

  /** Perfetto takes thread ids to be unique across processes, as Linux's are. */
  private trackId(name: string): number {
    let tid = this.tracks.get(name);
    if (tid === undefined) {
      tid = this.pid * MAX_TRACKS_PER_PROCESS + this.tracks.size;
      this.tracks.set(name, tid);
      this.emit({ ph: 'M', name: 'thread_name', tid, args: { name } });
    }
    return tid;
  }
}

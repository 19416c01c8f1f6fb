import { DAMAGE_MARK } from '#core/reading/trace/remarks';
import type { RandomAccess } from './byte-reader';
import { Contents, type Instance } from './contents';
import { printerOf, type EventPrinter, type TracedKernel } from './event-printer';
import { integerAt, type Getter, type RawEvent } from './fields';
import { entriesOf, piecesOf, type Entry } from './ring-buffer';
import { tracedKernelOf } from './traced-kernel';

/** The trace clocks that count something other than nanoseconds. */
const TICK_CLOCKS = ['counter', 'uptime', 'x86-tsc', 'ppc-tb'];
const NS_PER_US = 1000n;
const US_DIGITS = 6;
/** The widths of trace-cmd's columns. */
const WIDTH = { task: 16, pid: 5, cpu: 3, time: 12, name: 21 };

interface Stream {
  instance: Instance;
  cpu: number;
  entries: Generator<Entry>;
  head: Entry | undefined;
}

interface EventKind {
  /** The name and its colon, padded. */
  label: string;
  format: string;
  print?: EventPrinter;
}

/**
 * A trace.dat as the text that `trace-cmd report` makes of it. One parser then reads both, and a
 * finding's line number means the same in both.
 */
export class TraceReport {
  /** From 0 to 1, by the entries' places in the file. */
  progress = 0;
  private readonly contents: Contents;
  private readonly kernel: TracedKernel;
  private readonly kinds = new Map<number, EventKind>();
  private readonly tasks = new Map([[0, '<idle>']]);
  private readonly typeOf: Getter;
  private readonly pidOf: Getter;
  private readonly file: RandomAccess;

  /** @throws TraceDatDamage unless all but the events themselves is sound. */
  constructor(file: RandomAccess) {
    let readBytes = 0;
    this.file = {
      size: file.size,
      read: (offset, length) => {
        this.progress = Math.min(1, (readBytes += length) / file.size);
        return file.read(offset, length);
      },
    };
    this.contents = new Contents(this.file);
    this.kernel = tracedKernelOf(this.contents);
    const { formats, tasks, isBigEndian } = this.contents;
    for (const format of formats) {
      const [, name, id] = /^name: (\S+)\nID: (\d+)/.exec(format) ?? [];
      if (name) this.kinds.set(Number(id), { label: `${name}:`.padEnd(WIDTH.name), format });
    }
    for (const [, pid, name] of tasks.matchAll(/^(\d+) (.+)$/gm))
      this.tasks.set(Number(pid), name!);
    // Every event begins with common_type, two bytes of flags, and common_pid.
    this.typeOf = integerAt(0, 2, false, isBigEndian);
    this.pidOf = integerAt(4, 4, true, isBigEndian);
  }

  /** Whole lines, but for a latency tracer's text. */
  *text(): Generator<string> {
    const { contents, file } = this;
    yield `cpus=${contents.cpuCount}\n`;
    if (contents.textBuffer) {
      for (const piece of piecesOf(file, contents, contents.textBuffer)) {
        yield piece?.toString('latin1') ?? `\nCPU:0 ${DAMAGE_MARK}\n`;
      }
    }
    const streams = contents.instances.flatMap((instance) =>
      instance.cpus.map((data): Stream => {
        const entries = entriesOf(file, contents, instance, data);
        return { instance, cpu: data.cpu, entries, head: nextOf(entries) };
      }),
    );
    for (let stream = earliest(streams); stream; stream = earliest(streams)) {
      yield `${this.describe(stream, stream.head!)}\n`;
      stream.head = nextOf(stream.entries);
    }
    yield* this.droppedEvents();
  }

  private describe({ instance, cpu }: Stream, entry: Entry): string {
    if (entry.kind === 'lost') {
      return `CPU:${cpu} [${entry.count === null ? '' : `${entry.count} `}EVENTS DROPPED]`;
    }
    const event = entry.kind === 'event' ? this.printEvent(entry) : null;
    if (!event) return `CPU:${cpu} ${DAMAGE_MARK}`;
    const { pid, text } = event;
    const name = (this.tasks.get(pid) ?? '<...>').padStart(WIDTH.task);
    const task = `${name}-${String(pid).padEnd(WIDTH.pid)}`;
    const time = this.timeOf(entry.time, instance).padStart(WIDTH.time);
    const columns = `${task} [${String(cpu).padStart(WIDTH.cpu, '0')}] ${time}`;
    return `${instance.name && `${instance.name}: `}${columns}: ${text}`;
  }

  /** Null for bytes that are no event of the file's formats. */
  private printEvent(event: RawEvent): { pid: number; text: string } | null {
    try {
      const kind = this.kinds.get(Number(this.typeOf(event)));
      if (!kind) return null;
      kind.print ??= printerOf(kind.format, this.kernel);
      // A program's own text in a marker must not pass for further lines of the trace.
      const fields = kind
        .print(event)
        .replace(/[\r\n]+/g, ' ')
        .trimEnd();
      return { pid: Number(this.pidOf(event)), text: `${kind.label} ${fields}` };
    } catch (error) {
      if (error instanceof RangeError) return null;
      throw error;
    }
  }

  private timeOf(time: bigint, { clock }: Instance): string {
    const { tscToNs, timeOffsetNs } = this.contents;
    if (!tscToNs && TICK_CLOCKS.includes(clock)) return String(time);
    const timeNs = (tscToNs ? (time * tscToNs.multiplier) >> tscToNs.shift : time) + timeOffsetNs;
    const timeUs = timeNs < 0n ? 0n : (timeNs + NS_PER_US / 2n) / NS_PER_US;
    const digits = String(timeUs).padStart(US_DIGITS + 1, '0');
    return `${digits.slice(0, -US_DIGITS)}.${digits.slice(-US_DIGITS)}`;
  }

  /** A full buffer that does not overwrite drops the newest events, and only its statistics say so. */
  private *droppedEvents(): Generator<string> {
    for (const statistics of this.contents.cpuStatistics) {
      const [, cpu, count] = /^CPU: (\d+)$[^]*^dropped events: ([1-9]\d*)$/m.exec(statistics) ?? [];
      if (count) yield `CPU:${cpu} [${count} EVENTS DROPPED]\n`;
    }
  }
}

function nextOf(entries: Generator<Entry>): Entry | undefined {
  const next = entries.next();
  return next.done ? undefined : next.value;
}

function earliest(streams: Stream[]): Stream | undefined {
  let first: Stream | undefined;
  for (const stream of streams) {
    if (stream.head && (!first || stream.head.time < first.head!.time)) first = stream;
  }
  return first;
}

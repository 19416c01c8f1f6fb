import type { EventOf, EventSink } from '../formats/events';
import type { DataSource } from '../formats/events/run';
import { Line } from './line-splitter';
import { SOURCES } from './sources';
import { EventKinds, type EventKind } from './trace/event-kinds';
import { graphLineIn } from './trace/function-graph';
import { remarkIn, type Remark } from './trace/remarks';
import { TraceLine, type TraceReader } from './trace/trace-line';
import {
  continued,
  decodeQuotedPrintable,
  isLeftover,
  isQuotedPrintable,
} from './trace/wrapped-lines';
import type { Unfinished } from './trace/wrapped-lines';

/** These sources need only the order of events. All others need durations, and so a clock. */
const SOURCES_WITHOUT_CLOCK: string[] = ['cma-trace', 'iommu-trace'] satisfies DataSource[];
const NO_CLOCK =
  'The trace has no times, so its jobs cannot be timed. Record it with "local" or "mono" in ' +
  'trace_clock, and under function_graph with the option funcgraph-abstime.';
/** A mail shows its encoding within this many events, and searching every line is slow. */
const EVENTS_SEARCHED_FOR_MAIL = 100;

/**
 * Turns the text of ftrace, `trace-cmd report` or `perf script` into events. A `TraceLine` finds a
 * line's time and name, `EventKinds` finds its reader, and the readers in `SOURCES` make the events.
 *
 * A line takes one of two routes, which must give the same events for the same text:
 * 1. Aligned: inside a trace, a line with bytes whose time stands where the last one's stood is
 *    read in place. Nearly all of a long trace goes this way.
 * 2. Searched: any other line is searched for its time, and else tried as a remark, a line of
 *    function_graph, or the rest of a wrapped line.
 * test/core/reading/routes.test.ts reads the same lines with bytes and without, and compares.
 */
export class TraceParser {
  /** Sees each tracepoint's line before its reader does, also where there is no reader. */
  onTracepoint: ((name: string, line: TraceLine) => void) | undefined;
  private readonly cursor = new TraceLine();
  private readonly readers: TraceReader[] = [];
  private readonly kinds = new EventKinds();
  private line = 0;
  private lastTimeUs = -Infinity;
  private inTrace = false;
  /** Reported with the next event, whose time ends it. */
  private gap: { line: number; reason: string; lostEvents: number | null } | undefined;
  /** In a buffer that has wrapped, the CPUs whose events have yet to begin. */
  private lateCpus: number | undefined;
  private unfinished: Unfinished | undefined;
  private searchesForMail = EVENTS_SEARCHED_FOR_MAIL;
  private damaged = 0;
  private untimed = 0;
  private lacksClock = false;

  constructor(private readonly onEvent: EventSink) {
    const notes = { cursor: this.cursor, hasPageFlips: false };
    for (const [source, { families = [] }] of Object.entries(SOURCES)) {
      const needsClock = !SOURCES_WITHOUT_CLOCK.includes(source);
      for (const family of families) {
        const { reader, handlers } = family.open(onEvent, notes);
        this.readers.push(reader);
        for (const [name, handle] of handlers) this.kinds.add(name, handle, needsClock);
      }
    }
  }

  /** Returns whether the line was part of a trace. */
  pushLine(text: string, lineNumber = this.line + 1): boolean {
    return this.push(new Line(text, lineNumber));
  }

  /** As `pushLine`, and faster for a line that carries its bytes. */
  push(line: Line): boolean {
    const { cursor, unfinished } = this;
    this.line = line.number;
    const mayBeAligned = this.inTrace && !unfinished && this.searchesForMail === 0;
    if (mayBeAligned && cursor.readAligned(line)) return this.readEvent();
    this.unfinished = undefined;
    this.inTrace =
      (cursor.read(line) && this.readEvent()) || this.readOtherLine(line.text, unfinished);
    return this.inTrace;
  }

  /** Reads a kernel message, if it is a tracepoint's event that `tp_printk` has printed. */
  pushMessage({ text, line = 0, timeUs, untimed }: EventOf<'log.line'>): void {
    const { cursor, unfinished } = this;
    this.unfinished = undefined;
    const joined = unfinished && untimed && continued(unfinished, text);
    if (joined) {
      cursor.readBare('', joined, unfinished.line, cursor.isTimed ? cursor.timeUs : null);
      return this.readJoined(unfinished);
    }
    // Some of the allocator's own messages begin with "cma_alloc:" too.
    if (!this.kinds.begins(text) || !/[=|]/.test(text)) return;
    cursor.readBare('', text, line, untimed ? null : timeUs);
    this.readEvent();
  }

  /** Ends the input, and reports what can be said of requests that are still open. */
  flush(): void {
    const timeUs = Math.max(0, this.lastTimeUs);
    this.reportGap(timeUs);
    for (const reader of this.readers) reader.end?.(timeUs);
    if (this.lacksClock) {
      this.onEvent({
        type: 'source',
        timeUs,
        source: 'gpu-jobs',
        present: false,
        detail: NO_CLOCK,
      });
    }
  }

  /** What is open can no longer be paired. */
  forget(): void {
    for (const reader of this.readers) reader.forget?.();
  }

  /** Reports how many events there were, and how many of them could not be used. */
  reportCounts(): void {
    const { kinds, damaged, untimed } = this;
    const [timeUs, events] = [Math.max(0, this.lastTimeUs), kinds.eventCount];
    if (!events) return;
    this.onEvent({
      type: 'trace.read',
      timeUs,
      events,
      unreadKinds: kinds.unread(),
      damaged,
      untimed,
    });
  }

  /** Reads the event under the cursor, unless it is only a line with something like a time in it. */
  private readEvent(): boolean {
    const { cursor, kinds } = this;
    const known = kinds.find(cursor);
    if (!known?.handle && !this.inTrace && !cursor.task()) return false;

    if (this.gap) this.reportGap(cursor.timeUs);
    this.lastTimeUs = cursor.timeUs;
    if (!cursor.isTimed) this.untimed++;
    const kind = known ?? kinds.addFrom(cursor);
    this.onTracepoint?.(kind.name, cursor);
    this.count(kind, 1);
    return true;
  }

  /** Counts and reads a wrapped event whose lines are now joined, and uncounts its first part. */
  private readJoined(beginning: Unfinished): void {
    const { cursor, kinds } = this;
    beginning.kind.count--;
    if (beginning.kind.handle) this.damaged--;
    this.count(kinds.find(cursor) ?? kinds.addFrom(cursor), beginning.pieces + 1);
  }

  private count(kind: EventKind, pieces: number): void {
    kind.count++;
    const mail = this.searchesForMail > 0 ? this.decodeMail() : undefined;
    const isBroken = mail !== undefined && kind.handle !== undefined && mail.endsWith('=');
    if (!isBroken && this.handle(kind)) return;
    if (kind.handle) this.damaged++;
    this.unfinished = { kind, text: mail ?? this.cursor.wholeText, line: this.cursor.line, pieces };
  }

  /** Returns whether the event had all its fields. */
  private handle(kind: EventKind): boolean {
    const { cursor } = this;
    if (!kind.handle) return kind !== this.kinds.nameless || !cursor.endsEarly;
    if (cursor.isTimed || !kind.needsClock) return kind.handle(cursor) !== false;
    this.lacksClock = true;
    return true;
  }

  /** Decodes the cursor's line if it is quoted-printable, and then returns it as it was. */
  private decodeMail(): string | undefined {
    const text = this.cursor.wholeText;
    this.searchesForMail--;
    if (!isQuotedPrintable(text)) return undefined;
    this.searchesForMail = EVENTS_SEARCHED_FOR_MAIL;
    this.cursor.replaceText(decodeQuotedPrintable(text));
    return text;
  }

  private readOtherLine(text: string, unfinished: Unfinished | undefined): boolean {
    const remark = remarkIn(text, this.inTrace);
    if (remark) this.readRemark(remark);
    return remark !== null || this.readGraphLine(text) || this.readContinuation(text, unfinished);
  }

  private readGraphLine(text: string): boolean {
    const graph = graphLineIn(text);
    if (!graph) return false;
    this.inTrace = true;
    this.cursor.readBare(graph.columns, graph.event, this.line, graph.timeUs);
    this.readEvent();
    this.unfinished = undefined;
    return true;
  }

  private readContinuation(text: string, unfinished: Unfinished | undefined): boolean {
    if (!unfinished) return this.inTrace && isLeftover(text);
    const joined = continued(unfinished, text);
    if (!joined || !this.cursor.read(new Line(joined, unfinished.line))) return false;
    this.readJoined(unfinished);
    return true;
  }

  private readRemark(remark: Remark): void {
    if (remark.kind === 'loss') this.openGap(remark.reason, remark.lostEvents);
    else if (remark.kind === 'overwritten') {
      this.openGap('The start of the trace was overwritten', remark.lostEvents);
      this.lateCpus = remark.cpuCount - 1;
    } else if (remark.kind === 'cpu-started') {
      // The heading has counted these events already.
      const lostEvents = this.lateCpus === undefined ? null : 0;
      this.openGap(`The events of CPU ${remark.cpu} before this were overwritten`, lostEvents);
      if (this.lateCpus) this.lateCpus--;
    }
    this.cursor.mayLackEvents = Boolean(this.lateCpus);
  }

  private openGap(reason: string, count: number | null): void {
    const earlier = this.gap ? this.gap.lostEvents : 0;
    const lostEvents = count === null || earlier === null ? null : earlier + count;
    this.gap = { line: this.line, reason, lostEvents };
    this.forget();
  }

  private reportGap(timeUs: number): void {
    if (!this.gap) return;
    const durationUs = this.lastTimeUs < 0 ? 0 : Math.max(0, timeUs - this.lastTimeUs);
    this.onEvent({ type: 'gap', timeUs, durationUs, ...this.gap });
    this.gap = undefined;
  }
}

import { ConsoleParser, type ConsoleEventSink } from '#core/reading/console/console-parser';
import { byteCountOf, type TimedBytes } from '#core/reading/console/stream';
import { formatBytes, MIB } from '#core/base/units';
import { countLineFeeds } from './scrollback';

/** Parsing holds the event loop this long at a time, and then leaves it to the port as long. */
const SLICE_MS = 3;
/** A UART at 3 Mbaud. While more than that arrives, the rest of the time is the port's. */
const BUSY_BYTES_PER_MS = 300;
/** The port counts as busy for this long after a read. */
const BUSY_MS = 50;
const MAX_BACKLOG_BYTES = 4 * MIB;
/** The lines of one report follow each other more closely than this. */
const PAUSE_MS = 150;
const STALL_MS = 2000;

/**
 * A console's bytes in, raw events out, for the window, a boot test and the command line alike.
 * It parses in the port's spare time, and what there is none for becomes a gap.
 */
export class ConsoleReader {
  private readonly parser: ConsoleParser;
  /** The line in which the next byte will stand. */
  private line = 1;
  private readonly backlog: (TimedBytes & { firstLine: number })[] = [];
  private backlogBytes = 0;
  private decoder = new TextDecoder();
  private lastReadMs = 0;
  private workTimer?: NodeJS.Timeout;
  private quietTimer?: NodeJS.Timeout;

  constructor(
    onEvent: ConsoleEventSink,
    openedAtMs = Date.now(),
    private readonly maxBacklogBytes = MAX_BACKLOG_BYTES,
  ) {
    this.parser = new ConsoleParser(openedAtMs, onEvent);
  }

  add(bytes: Uint8Array, hostTimeMs: number): void {
    if (!bytes.length) return;
    this.backlog.push({ bytes, hostTimeMs, firstLine: this.line });
    this.line += countLineFeeds(bytes);
    this.backlogBytes += bytes.length;
    if (this.backlogBytes > this.maxBacklogBytes) this.shedOlderHalf();
    this.lastReadMs = performance.now();
    clearTimeout(this.quietTimer);
    this.workTimer ??= setTimeout(() => this.work(), SLICE_MS);
  }

  /** Nothing was read from that time until now. */
  addGap(reason: string, sinceMs: number): void {
    this.parser.addGap(reason, sinceMs, Date.now());
  }

  /** Parses what waits at once, as if the board had paused. */
  catchUp(): void {
    this.parseUntil(Infinity);
    this.parser.pause();
  }

  /** Parses all that waits, to the last unfinished line. */
  drain(): void {
    clearTimeout(this.workTimer);
    clearTimeout(this.quietTimer);
    this.workTimer = undefined;
    this.parseUntil(Infinity);
    this.parser.flush();
  }

  private work(): void {
    const parsedBytes = this.parseUntil(performance.now() + SLICE_MS);
    const isBusy = performance.now() - this.lastReadMs < BUSY_MS;
    const restMs = isBusy ? Math.max(SLICE_MS, parsedBytes / BUSY_BYTES_PER_MS) : SLICE_MS;
    this.workTimer = parsedBytes ? setTimeout(() => this.work(), restMs) : undefined;
    if (this.workTimer) return;
    this.quietTimer = setTimeout(() => {
      this.parser.pause();
      this.quietTimer = setTimeout(() => this.parser.stall(), STALL_MS);
    }, PAUSE_MS);
  }

  /** Returns how many bytes it got through. */
  private parseUntil(endMs: number): number {
    let count = 0;
    for (const { bytes, hostTimeMs, firstLine } of this.backlog) {
      this.parser.push(this.decoder.decode(bytes, { stream: true }), hostTimeMs, firstLine);
      count++;
      if (performance.now() >= endMs) break;
    }
    return this.remove(count);
  }

  private shedOlderHalf(): void {
    const count = Math.floor(this.backlog.length / 2);
    if (count === 0) return;
    const [fromMs, toMs] = [this.backlog[0]!.hostTimeMs, this.backlog[count]!.hostTimeMs];
    const size = formatBytes(this.remove(count));
    this.parser.addGap(`${size} of the console's output came too fast to be parsed`, fromMs, toMs);
    this.decoder = new TextDecoder();
  }

  private remove(readCount: number): number {
    const byteCount = byteCountOf(this.backlog.splice(0, readCount));
    this.backlogBytes -= byteCount;
    return byteCount;
  }
}

import type { ConsoleParser } from '#core/console/console-parser';
import type { TimedBytes } from '#core/console/stream';
import { formatBytes, MIB } from '#core/units';

/** Parsing holds the event loop this long at a time, and then leaves it to the port as long. */
const SLICE_MS = 3;
const MAX_BACKLOG_BYTES = 4 * MIB;
/** What a waiting read costs beside its bytes, so that tiny reads cannot pile up either. */
const OVERHEAD_BYTES = 64;
/** The lines of one report follow each other more closely than this. */
const PAUSE_MS = 150;
const STALL_MS = 2000;

/** Parses a console's output behind its back: what there is no time for is dropped, as a gap. */
export class ParserFeed {
  private backlog: (TimedBytes & { firstLine: number })[] = [];
  private backlogBytes = 0;
  private decoder = new TextDecoder();
  private workTimer?: NodeJS.Timeout;
  private quietTimer?: NodeJS.Timeout;

  constructor(
    private readonly parser: ConsoleParser,
    private readonly maxBacklogBytes = MAX_BACKLOG_BYTES,
  ) {}

  add(bytes: Uint8Array, hostTimeMs: number, firstLine: number): void {
    if (this.backlogBytes > this.maxBacklogBytes) this.shed(hostTimeMs);
    this.backlog.push({ bytes, hostTimeMs, firstLine });
    this.backlogBytes += bytes.length + OVERHEAD_BYTES;
    clearTimeout(this.quietTimer);
    this.workTimer ??= setTimeout(() => this.work(), SLICE_MS);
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
    this.parseUntil(performance.now() + SLICE_MS);
    this.workTimer = this.backlog.length ? setTimeout(() => this.work(), SLICE_MS) : undefined;
    if (this.workTimer) return;
    this.quietTimer = setTimeout(() => {
      this.parser.pause();
      this.quietTimer = setTimeout(() => this.parser.stall(), STALL_MS);
    }, PAUSE_MS);
  }

  private parseUntil(endMs: number): void {
    let count = 0;
    for (const { bytes, hostTimeMs, firstLine } of this.backlog) {
      this.parser.push(this.decoder.decode(bytes, { stream: true }), hostTimeMs, firstLine);
      this.backlogBytes -= bytes.length + OVERHEAD_BYTES;
      count++;
      if (performance.now() >= endMs) break;
    }
    this.backlog.splice(0, count);
  }

  private shed(nowMs: number): void {
    const size = formatBytes(this.backlogBytes - this.backlog.length * OVERHEAD_BYTES);
    const reason = `${size} of the console's output came too fast to be parsed`;
    this.parser.addGap(reason, this.backlog[0]?.hostTimeMs ?? nowMs, nowMs);
    this.backlog = [];
    this.backlogBytes = 0;
    this.decoder = new TextDecoder();
  }
}

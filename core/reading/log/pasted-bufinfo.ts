import type { EventSink } from '../../formats/events';
import { BufinfoTracker } from '../bufinfo';

const HEADING = 'Dma-buf Objects:';
const LAST_LINE = /^Total \d+ objects/;
/** Four lines for each of some thousands of buffers. A listing that goes on has lost its end. */
const MAX_LINES = 20_000;

/** Reads listings of debugfs's dma_buf/bufinfo that stand among the lines of a log. */
export class PastedBufinfo {
  private readonly tracker: BufinfoTracker;
  private lines: string[] | null = null;
  private headingLine = 0;

  constructor(onEvent: EventSink) {
    this.tracker = new BufinfoTracker((event) => onEvent({ ...event, line: this.headingLine }));
  }

  /** Takes each line that the kernel did not log, without its prefixes. */
  addLine(text: string, line: number, timeUs: number): void {
    if (text.includes(HEADING)) {
      this.lines = [];
      this.headingLine = line;
    }
    if (!this.lines) return;
    const isLast = LAST_LINE.test(text.trimStart());
    this.lines.push(text);
    if (isLast) this.tracker.read(this.lines.join('\n'), timeUs);
    if (isLast || this.lines.length > MAX_LINES) this.lines = null;
  }
}

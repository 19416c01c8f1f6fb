import { KIB } from '../base/units';

/** The kernel's own lines end at 1 KiB; lists that it prints piece by piece run to a few more. */
export const MAX_LINE_LENGTH = 64 * KIB;

/**
 * `cut` says that the line was longer than the cap, and that the rest of it is dropped.
 * `start` is its place in the chunk being pushed, where it lies wholly in that one.
 */
export type LineSink = (line: string, cut: boolean, start?: number) => void;

/**
 * Splits text into lines, with the same result however it is divided into chunks.
 * LF, CR LF, CR CR LF, LF CR and a lone CR each end one line, which is handed on at once.
 */
export class LineSplitter {
  private partial = '';
  private cut = false;
  /** The character that ended the last line, until text follows it. */
  private ending: '\r' | '\n' | null = null;
  /** CRs after one that ended a line: blank lines, unless an LF follows them. */
  private extraReturns = 0;

  constructor(
    private readonly onLine: LineSink,
    private readonly maxLength = MAX_LINE_LENGTH,
  ) {}

  /** The text since the last line ended, such as a prompt. */
  get unfinished(): string {
    return this.partial;
  }

  /** @param takeRun Is offered the lines from a place on, and returns where those that it took end. */
  push(text: string, takeRun?: (start: number) => number): void {
    let start = 0;
    let feedAt = text.indexOf('\n');
    let returnAt = text.indexOf('\r');
    while (feedAt >= 0 || returnAt >= 0) {
      const isReturn = returnAt >= 0 && (feedAt < 0 || returnAt < feedAt);
      const end = isReturn ? returnAt : feedAt;
      const isWhole = end > start && end - start <= this.maxLength;
      if (isWhole && this.partial.length === 0 && this.extraReturns === 0) {
        this.ending = isReturn ? '\r' : '\n';
        this.onLine(text.slice(start, end), false, start);
      } else {
        if (end > start) this.append(text.slice(start, end));
        if (isReturn) this.takeReturn();
        else this.takeFeed();
      }
      start = end + 1;
      // Only where every line that is left ends with a plain LF.
      if (takeRun && returnAt < 0 && text.length <= this.maxLength) start = takeRun(start);
      if (isReturn) returnAt = text.indexOf('\r', start);
      else feedAt = text.indexOf('\n', start);
    }
    if (start < text.length) this.append(text.slice(start));
  }

  /** Hands on the unfinished line, if there is one. */
  flush(): void {
    if (this.partial) this.endLine();
  }

  private append(text: string): void {
    for (; this.extraReturns > 0; this.extraReturns--) this.onLine('', false);
    this.ending = null;
    if (this.cut) return;
    this.partial += text;
    if (this.partial.length <= this.maxLength) return;
    this.partial = this.partial.slice(0, this.maxLength);
    this.cut = true;
  }

  private takeReturn(): void {
    if (this.ending === '\r') this.extraReturns++;
    if (this.ending !== null) return;
    this.ending = '\r';
    this.endLine();
  }

  private takeFeed(): void {
    const endedByReturn = this.ending === '\r';
    this.ending = '\n';
    this.extraReturns = 0;
    if (!endedByReturn) this.endLine();
  }

  private endLine(): void {
    const { partial, cut } = this;
    this.partial = '';
    this.cut = false;
    this.onLine(partial, cut);
  }
}

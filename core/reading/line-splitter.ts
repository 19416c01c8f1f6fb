import { codesOf, type Codes } from '../base/text/codes';
import { KIB } from '../base/units';

/** The kernel's own lines end at 1 KiB; lists that it prints piece by piece run to a few more. */
export const MAX_LINE_LENGTH = 64 * KIB;

/**
 * One line, as a place in a piece of text, so that a reader of its bytes need make no string of it.
 * A splitter hands on the same object for every line: keep its text, and not the line.
 */
export class Line {
  /** The bytes of `piece`, which reach past the line's end. Without them, `start` is 0. */
  codes: Codes | undefined;
  start = 0;
  end: number;
  /** The line was longer than the cap, and the rest of it is dropped. */
  isCut = false;

  constructor(
    public piece: string,
    /** Counted from 1. */
    public number: number,
  ) {
    this.end = piece.length;
  }

  get text(): string {
    return this.piece.slice(this.start, this.end);
  }
}

/**
 * Splits text into lines, with the same result however it is divided into chunks.
 * LF, CR LF, CR CR LF, LF CR and a lone CR each end one line, which is handed on at once.
 */
export class LineSplitter {
  private readonly line = new Line('', 0);
  private givesCodes = false;
  private partial = '';
  /** The character that ended the last line, until text follows it. */
  private ending: '\r' | '\n' | null = null;
  /** CRs after one that ended a line: blank lines, unless an LF follows them. */
  private extraReturns = 0;

  constructor(
    private readonly onLine: (line: Line) => void,
    private readonly maxLength = MAX_LINE_LENGTH,
  ) {}

  /** The text since the last line ended, such as a prompt. */
  get unfinished(): string {
    return this.partial;
  }

  get lineCount(): number {
    return this.line.number;
  }

  /** With `codes`, the bytes of the text, each line carries its own. */
  push(text: string, codes?: Codes): void {
    this.givesCodes = codes !== undefined;
    let start = 0;
    let feedAt = text.indexOf('\n');
    let returnAt = text.indexOf('\r');
    while (feedAt >= 0 || returnAt >= 0) {
      const isReturn = returnAt >= 0 && (feedAt < 0 || returnAt < feedAt);
      const end = isReturn ? returnAt : feedAt;
      const isWhole = end > start && end - start <= this.maxLength;
      if (isWhole && this.partial.length === 0 && this.extraReturns === 0) {
        this.ending = isReturn ? '\r' : '\n';
        if (codes) this.handOn(text, start, end, codes);
        else this.handOn(text.slice(start, end));
      } else {
        if (end > start) this.append(text.slice(start, end));
        if (isReturn) this.takeReturn();
        else this.takeFeed();
      }
      start = end + 1;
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
    for (; this.extraReturns > 0; this.extraReturns--) this.handOn('');
    this.ending = null;
    if (this.line.isCut) return;
    this.partial += text;
    if (this.partial.length <= this.maxLength) return;
    this.partial = this.partial.slice(0, this.maxLength);
    this.line.isCut = true;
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
    const { partial, line } = this;
    this.partial = '';
    this.handOn(partial, 0, partial.length, this.givesCodes ? codesOf(`${partial}\n`) : undefined);
    line.isCut = false;
  }

  private handOn(piece: string, start = 0, end = piece.length, codes?: Codes): void {
    const { line } = this;
    line.number++;
    // Storing a young object in an old one costs the collector a note, and most lines share these.
    if (line.piece !== piece) line.piece = piece;
    if (line.codes !== codes) line.codes = codes;
    line.start = start;
    line.end = end;
    this.onLine(line);
  }
}

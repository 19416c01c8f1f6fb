import { StringDecoder } from 'node:string_decoder';
import { LineSplitter } from '#core/reading/line-splitter';
import { KIB } from '#core/base/units';

/** Above the CMA bitmap of a 1 GiB area, which is one line. */
const MAX_LINE_LENGTH = 128 * KIB;

/** Turns UTF-8 that arrives in any pieces into lines. */
export class ByteLines {
  private readonly decoder = new StringDecoder('utf8');
  private readonly splitter: LineSplitter;

  constructor(onLine: (line: string) => void) {
    this.splitter = new LineSplitter(({ text }) => onLine(text), MAX_LINE_LENGTH);
  }

  push(data: Buffer): void {
    this.splitter.push(this.decoder.write(data));
  }

  /** Passes on a last line that has no end. */
  end(): void {
    this.splitter.flush();
  }
}

/**
 * What crosses the window's console socket. Binary messages carry the board's bytes one way and
 * typed bytes the other; text messages are the JSON below.
 */

/** To the window: start afresh, or bytes were passed over because it fell behind. */
export type StreamNotice = { reset: true } | { skippedBytes: number };

/** From the window, for each batch: the terminal has taken in this many more of the board's bytes. */
export interface StreamReceipt {
  shownBytes: number;
}

export interface TimedBytes {
  /** When the lines that begin in these bytes arrived. */
  hostTimeMs: number;
  bytes: Uint8Array;
}

export interface OutputBatch {
  /** The board no longer waits for an answer to any query in it. */
  isOld: boolean;
  /** The number of the line on which it ends. Lines are counted by line feeds, from 1. */
  endLine: number;
  pieces: TimedBytes[];
}

/** Both headers are two doubles: isOld and endLine for a batch, time and length for a piece. */
const HEADER_BYTES = 2 * Float64Array.BYTES_PER_ELEMENT;

export function byteCountOf(pieces: TimedBytes[]): number {
  return pieces.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

export function encodeBatch({ isOld, endLine, pieces }: OutputBatch): Uint8Array {
  const message = new Uint8Array(HEADER_BYTES * (pieces.length + 1) + byteCountOf(pieces));
  const view = new DataView(message.buffer);
  let offset = 0;
  const writeHeader = (first: number, second: number) => {
    view.setFloat64(offset, first);
    view.setFloat64(offset + HEADER_BYTES / 2, second);
    offset += HEADER_BYTES;
  };
  writeHeader(Number(isOld), endLine);
  for (const { hostTimeMs, bytes } of pieces) {
    writeHeader(hostTimeMs, bytes.length);
    message.set(bytes, offset);
    offset += bytes.length;
  }
  return message;
}

export function decodeBatch(message: Uint8Array): OutputBatch {
  const view = new DataView(message.buffer, message.byteOffset, message.length);
  let offset = 0;
  const readHeader = () => {
    const header = [view.getFloat64(offset), view.getFloat64(offset + HEADER_BYTES / 2)] as const;
    offset += HEADER_BYTES;
    return header;
  };
  const [isOld, endLine] = readHeader();
  const pieces: TimedBytes[] = [];
  while (offset < message.length) {
    const [hostTimeMs, length] = readHeader();
    pieces.push({ hostTimeMs, bytes: message.subarray(offset, offset + length) });
    offset += length;
  }
  return { isOld: isOld === 1, endLine, pieces };
}

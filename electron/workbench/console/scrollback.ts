import { LINE_FEED } from '#core/base/text/codes';
import type { TimedBytes } from '#core/reading/console/stream';
import { KIB, MIB } from '#core/base/units';

/** About as many lines as the window's terminal keeps. */
const CAPACITY_BYTES = MIB;
/** Old output is dropped from mark to mark, so marks are never much further apart than this. */
const MAX_PIECE_BYTES = 4 * KIB;

interface Mark {
  offset: number;
  hostTimeMs: number;
  line: number;
}

export function countLineFeeds(bytes: Uint8Array): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

/** A console's latest output, with the time at which each line began. Offsets count all bytes. */
export class Scrollback {
  endOffset = 0;
  /** The line in which the next byte will stand. */
  line = 1;
  private readonly ring: Buffer;
  private marks: Mark[] = [];
  private firstMark = 0;
  private isAtLineStart = true;

  constructor(capacityBytes = CAPACITY_BYTES) {
    this.ring = Buffer.alloc(capacityBytes);
  }

  get startOffset(): number {
    return this.marks[this.firstMark]?.offset ?? this.endOffset;
  }

  append(bytes: Uint8Array, hostTimeMs: number): void {
    for (let start = 0; start < bytes.length; start += MAX_PIECE_BYTES) {
      this.appendPiece(bytes.subarray(start, start + MAX_PIECE_BYTES), hostTimeMs);
    }
  }

  /** @param from At least `startOffset`, and less than `to`. */
  read(from: number, to: number): { pieces: TimedBytes[]; endLine: number } {
    const pieces: TimedBytes[] = [];
    let endLine = this.line;
    const first = this.marks.findLastIndex(({ offset }) => offset <= from);
    for (let index = first; (this.marks[index]?.offset ?? to) < to; index++) {
      const { offset, hostTimeMs, line } = this.marks[index]!;
      const bytes = this.copy(offset, Math.min(to, this.marks[index + 1]?.offset ?? to));
      pieces.push({ hostTimeMs, bytes: bytes.subarray(Math.max(0, from - offset)) });
      endLine = line + countLineFeeds(bytes);
    }
    return { pieces, endLine };
  }

  clear(): void {
    this.marks = [];
    this.firstMark = 0;
  }

  private appendPiece(bytes: Uint8Array, hostTimeMs: number): void {
    const { ring, endOffset: offset, line } = this;
    const lineFeeds = countLineFeeds(bytes);
    const unmarkedBytes = offset - (this.marks.at(-1)?.offset ?? -Infinity);
    if (this.isAtLineStart || lineFeeds > 0 || unmarkedBytes >= MAX_PIECE_BYTES) {
      this.marks.push({ offset, hostTimeMs, line });
    }
    const roomBytes = ring.length - (offset % ring.length);
    ring.set(bytes.subarray(0, roomBytes), offset % ring.length);
    ring.set(bytes.subarray(roomBytes));
    this.endOffset += bytes.length;
    this.line += lineFeeds;
    this.isAtLineStart = bytes.at(-1) === LINE_FEED;

    while (this.startOffset < this.endOffset - ring.length) this.firstMark++;
    if (this.firstMark < this.marks.length / 2) return;
    this.marks = this.marks.slice(this.firstMark);
    this.firstMark = 0;
  }

  private copy(from: number, to: number): Buffer {
    const start = from % this.ring.length;
    const head = this.ring.subarray(start, start + to - from);
    return Buffer.concat([head, this.ring.subarray(0, to - from - head.length)]);
  }
}

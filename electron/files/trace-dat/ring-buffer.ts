import { KIB, MIB } from '#core/base/units';
import { TraceDatDamage, type RandomAccess } from './byte-reader';
import type { Contents, CpuData, Instance } from './contents';

const READ_BYTES = 64 * KIB;
const TIMESTAMP_BYTES = 8;
const WORD_BYTES = 4;
/** The kernel's sub-buffers are between one page and 128. */
const PAGE_BYTES_RANGE = { least: KIB, most: 8 * MIB };

/** An event's first word has its type in 5 bits, and in 27 the time since the one before. */
const TYPE_BITS = 5;
const DELTA_BITS = 27;
const TYPE = { long: 0, padding: 29, timeExtend: 30, timestamp: 31 };
/** An absolute timestamp lacks the bits above these. */
const TIMESTAMP_MASK = (1n << 59n) - 1n;

/** A page's `commit` word holds the length of its data, and two flags. */
const LENGTH_MASK = 2 ** 27 - 1;
const MISSED_EVENTS = 1 << 31;
const MISSED_COUNT_STORED = 1 << 30;

/** What comes next in one CPU's buffer. `time` is in the trace clock's own unit. */
export type Entry = { time: bigint } & (
  | { kind: 'event'; page: Buffer; start: number; end: number }
  | { kind: 'lost'; count: number | null }
  | { kind: 'damaged' }
);

/** The size of a long in the traced kernel, which is that of the page header's `commit`. */
export function longBytesOf({ pageHeader }: Contents): 4 | 8 {
  const size = /commit;\s*offset:\d+;\s*size:([48]);/.exec(pageHeader)?.[1];
  if (!size) throw new TraceDatDamage('its description of the ring buffer is damaged');
  return size === '4' ? 4 : 8;
}

/** The file's data from `offset` on, in pieces. Null stands for a piece that is damaged or missing. */
export function* piecesOf(
  file: RandomAccess,
  contents: Contents,
  { offset, bytes, isCompressed }: Omit<CpuData, 'cpu'> & { isCompressed: boolean },
  pieceBytes = READ_BYTES,
): Generator<Buffer | null> {
  if (bytes === 0) return;
  if (!isCompressed) {
    const end = Math.min(offset + bytes, file.size);
    for (let at = offset; at < end; at += pieceBytes)
      yield file.read(at, Math.min(pieceBytes, end - at));
    if (end < offset + bytes) yield null;
    return;
  }
  const reader = contents.readerAt(offset, 'its events');
  // The size leaves out the count of chunks.
  const end = Math.min(offset + bytes + WORD_BYTES, file.size);
  const attempt = <Result>(read: () => Result) => {
    try {
      return read();
    } catch (error) {
      if (error instanceof TraceDatDamage) return null;
      throw error;
    }
  };
  let chunks = attempt(() => reader.u32()) ?? 1;
  for (; chunks > 0 && reader.offset < end; chunks--)
    yield attempt(() => contents.readBlock(reader));
  if (chunks > 0) yield null;
}

/** The entries of one CPU's ring buffer, in order. It holds one piece of the file at a time. */
export function* entriesOf(
  file: RandomAccess,
  contents: Contents,
  { pageBytes, isCompressed }: Instance,
  cpu: CpuData,
): Generator<Entry> {
  if (pageBytes < PAGE_BYTES_RANGE.least || pageBytes > PAGE_BYTES_RANGE.most) {
    throw new TraceDatDamage('its page size is damaged');
  }
  const pages = new PageReader(contents.isBigEndian, longBytesOf(contents));
  const pieceBytes = Math.ceil(READ_BYTES / pageBytes) * pageBytes;
  for (const piece of piecesOf(file, contents, { ...cpu, isCompressed }, pieceBytes)) {
    if (!piece) yield { kind: 'damaged', time: pages.time };
    for (let at = 0; piece && at < piece.length; at += pageBytes) {
      yield* pages.read(piece.subarray(at, at + pageBytes));
    }
  }
}

class PageReader {
  time = 0n;

  constructor(
    private readonly isBigEndian: boolean,
    private readonly longBytes: number,
  ) {}

  /** A page that does not add up gives the events before the flaw, and then says so. */
  read(page: Buffer): Entry[] {
    const entries: Entry[] = [];
    if (!this.readInto(entries, page)) entries.push({ kind: 'damaged', time: this.time });
    return entries;
  }

  private readInto(entries: Entry[], page: Buffer): boolean {
    let at = TIMESTAMP_BYTES + this.longBytes;
    if (page.length < at) return false;
    const commit = this.lowWord(page, TIMESTAMP_BYTES);
    const end = at + (commit & LENGTH_MASK);
    if (end > page.length) return false;
    if (end === at) return true;
    this.time = this.isBigEndian ? page.readBigUInt64BE() : page.readBigUInt64LE();
    if (commit & MISSED_EVENTS) {
      const hasCount = commit & MISSED_COUNT_STORED && end + this.longBytes <= page.length;
      entries.push({
        kind: 'lost',
        time: this.time,
        count: hasCount ? this.lowWord(page, end) : null,
      });
    }

    while (at + WORD_BYTES <= end) {
      const header = this.word(page, at);
      const type = this.isBigEndian ? header >>> DELTA_BITS : header & (2 ** TYPE_BITS - 1);
      const delta = this.isBigEndian ? header & (2 ** DELTA_BITS - 1) : header >>> TYPE_BITS;
      at += WORD_BYTES;
      // Padding with no time fills the rest of the page.
      if (type === TYPE.padding && delta === 0) return true;
      if (at + WORD_BYTES > end) return false;
      const next = this.word(page, at);

      if (type === TYPE.timeExtend || type === TYPE.timestamp) {
        const time = (BigInt(next) << BigInt(DELTA_BITS)) + BigInt(delta);
        this.time = time + (type === TYPE.timeExtend ? this.time : this.time & ~TIMESTAMP_MASK);
        at += WORD_BYTES;
        continue;
      }
      // A long event, and one that was discarded, begin with their length.
      const hasLength = type === TYPE.long || type === TYPE.padding;
      const start = hasLength ? at + WORD_BYTES : at;
      at += hasLength ? Math.ceil(next / WORD_BYTES) * WORD_BYTES : type * WORD_BYTES;
      if (at < start || at > end) return false;
      this.time += BigInt(delta);
      if (type !== TYPE.padding)
        entries.push({ kind: 'event', time: this.time, page, start, end: at });
    }
    return at === end;
  }

  private word(page: Buffer, at: number): number {
    return this.isBigEndian ? page.readUInt32BE(at) : page.readUInt32LE(at);
  }

  /** The low 32 bits of a long. */
  private lowWord(page: Buffer, at: number): number {
    return this.word(page, this.isBigEndian ? at + this.longBytes - WORD_BYTES : at);
  }
}

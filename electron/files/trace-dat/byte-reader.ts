/** A file that can be read at any place. */
export interface RandomAccess {
  size: number;
  /** Fewer bytes than asked for where the file ends. */
  read(offset: number, length: number): Buffer;
}

/** The file is not as its format says. The message completes "PATH is a trace.dat, but ...". */
export class TraceDatDamage extends Error {}

/** The largest part of a sound file is its list of kernel symbols, at some tens of megabytes. */
const MAX_PART_BYTES = 256 * 1024 * 1024;
const MAX_NAME_BYTES = 256;

export function checkSize(bytes: number, part: string): number {
  if (bytes > MAX_PART_BYTES) throw new TraceDatDamage(`the size of ${part} is damaged`);
  return bytes;
}

export function inMemory(bytes: Buffer): RandomAccess {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** Reads a file's numbers and strings one after another, in the byte order of the traced machine. */
export class ByteReader {
  /** @param part What is being read, for the message if it is not all there. */
  constructor(
    private readonly source: RandomAccess,
    public offset: number,
    public isBigEndian: boolean,
    public part: string,
  ) {}

  bytes(length: number): Buffer {
    const start = this.offset;
    this.skip(length);
    return this.source.read(start, checkSize(length, this.part));
  }

  skip(length: number): void {
    this.offset += length;
    if (this.offset > this.source.size) throw new TraceDatDamage(`it ends within ${this.part}`);
  }

  u16(): number {
    const bytes = this.bytes(2);
    return this.isBigEndian ? bytes.readUInt16BE() : bytes.readUInt16LE();
  }

  u32(): number {
    const bytes = this.bytes(4);
    return this.isBigEndian ? bytes.readUInt32BE() : bytes.readUInt32LE();
  }

  /** For sizes and offsets, which are exact as numbers unless they are damaged. */
  u64(): number {
    const bytes = this.bytes(8);
    return Number(this.isBigEndian ? bytes.readBigUInt64BE() : bytes.readBigUInt64LE());
  }

  text(length: number): string {
    return this.bytes(length).toString();
  }

  /** A string that a NUL ends. */
  name(): string {
    const length = this.source.read(this.offset, MAX_NAME_BYTES).indexOf(0);
    if (length < 0) throw new TraceDatDamage(`a name in ${this.part} has no end`);
    return this.text(length + 1).slice(0, -1);
  }

  expect(name: string): void {
    if (this.name() !== name) throw new TraceDatDamage(`"${name}" is missing from ${this.part}`);
  }
}

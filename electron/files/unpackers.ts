import { createUnzip } from 'node:zlib';
import type { Decompress } from 'fzstd';
import { KIB } from '#core/base/units';

const GZIP_MAGIC = /^\x1f\x8b\x08/; // eslint-disable-line no-control-regex -- a file's first bytes
/** A frame, or a skippable one, with which pzstd begins. */
const ZSTD_MAGIC = /^(?:\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/; // eslint-disable-line no-control-regex -- likewise
/** `atrace -z` prints a line or two, and then its trace as a zlib stream, whose first byte is "x". */
const ATRACE_HEADING = /^(?:capturing trace\.\.\. done\n)?TRACE:\n(?=x[\x5e\x9c\xda])/;
const HEADING_BYTES = 64;

export interface Unpacker {
  /** The most to push at once, which bounds what one step can yield to some tens of megabytes. */
  readonly stepBytes: number;
  /** The data is cut short or damaged. What came before that has been handed on. */
  readonly failed: boolean;
  /** Null ends the input. */
  push(input: Buffer | null): Buffer | Promise<Buffer>;
  close?(): void;
}

/** Null for a file that is not packed. `start` is where its packed data begins. */
export async function unpackerFor(
  head: Buffer,
): Promise<{ unpacker: Unpacker; start: number } | null> {
  const text = head.toString('latin1', 0, HEADING_BYTES);
  if (ZSTD_MAGIC.test(text)) {
    return { unpacker: new ZstdUnpacker((await import('fzstd')).Decompress), start: 0 };
  }
  const start = GZIP_MAGIC.test(text) ? 0 : ATRACE_HEADING.exec(text)?.[0].length;
  return start === undefined ? null : { unpacker: new Inflater(), start };
}

class ZstdUnpacker implements Unpacker {
  /** Four bytes of zstd can stand for 128 KiB. */
  readonly stepBytes = KIB;
  failed = false;
  private readonly output: Uint8Array[] = [];
  private readonly stream: Decompress;

  constructor(Stream: typeof Decompress) {
    this.stream = new Stream((data) => this.output.push(data));
  }

  push(input: Buffer | null): Buffer {
    try {
      // fzstd keeps its input until a block is whole, and the reader uses its buffer again.
      this.stream.push(new Uint8Array(input ?? []), input === null);
    } catch {
      this.failed = true;
    }
    return Buffer.concat(this.output.splice(0));
  }
}

/** Piped in the usual way, a stream that fails would drop the output that it still holds. */
class Inflater implements Unpacker {
  /** gzip expands at most a thousandfold. */
  readonly stepBytes = 32 * KIB;
  failed = false;
  private ended = false;
  private readonly stream = createUnzip({ chunkSize: 256 * KIB });
  private readonly output: Buffer[] = [];
  private wake = () => {};

  constructor() {
    this.stream.on('data', (data: Buffer) => this.output.push(data));
    this.stream.on('error', () => (this.failed = true));
    this.stream.on('end', () => (this.ended = true));
    this.stream.on('close', () => this.wake());
    this.stream.on('end', () => this.wake());
  }

  /** Padding after the last member is ignored. */
  async push(input: Buffer | null): Promise<Buffer> {
    if (!this.ended) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (input) this.stream.write(input, (error) => error || resolve());
        else this.stream.end();
      });
    }
    return Buffer.concat(this.output.splice(0));
  }

  close(): void {
    this.stream.destroy();
  }
}

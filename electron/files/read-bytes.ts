import { createUnzip } from 'node:zlib';
import { UserError } from '#core/base/errors';
import { formatBytes, KIB, MIB } from '#core/base/units';
import { fileError } from './file-errors';
import { markInUse } from './files-in-use';
import { openInput, type Input } from './pipes';

const READ_BYTES = MIB;
/** gzip expands at most a thousandfold, so this bounds what one step can yield. */
const INFLATE_BYTES = 32 * KIB;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b, 0x08]);
/** `atrace -z` prints a line or two, and then its trace as a zlib stream, whose first byte is "x". */
const ATRACE_HEADING = /^(?:capturing trace\.\.\. done\n)?TRACE:\n(?=x[\x5e\x9c\xda])/;
const HEADING_BYTES = 64;

export interface ReadOptions {
  /** Applies to the file, and again to what it holds once unpacked. */
  maxBytes: number;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
  /** The gzip stream stopped early. Without this, that is an error. */
  onDamage?: () => void;
}

/** A file's content, unpacked if it is gzipped or is a compressed atrace. Each chunk is valid only until the next. */
export async function* readBytes(path: string, options: ReadOptions): AsyncGenerator<Buffer> {
  let file: Input | undefined;
  try {
    file = await openInput(path);
    const stats = await file.stat();
    if (stats.isDirectory()) throw new UserError(`${path} is a folder. Name a file in it.`);
    if (stats.isCharacterDevice() || stats.isBlockDevice()) {
      throw new UserError(`${path} is a device. Save what it prints to a file, and open that.`);
    }
    refuseBeyondLimit(path, stats.size, options);
    markInUse(path, 'reads');

    let totalBytes = 0;
    for await (const chunk of unpack(path, readChunks(file, stats.size, options), options)) {
      totalBytes += chunk.length;
      refuseBeyondLimit(path, totalBytes, options);
      yield chunk;
    }
  } catch (error) {
    throw options.signal?.aborted ? error : fileError('read', path, error);
  } finally {
    await file?.close();
  }
}

function refuseBeyondLimit(path: string, bytes: number, { maxBytes }: ReadOptions): void {
  if (bytes <= maxBytes) return;
  throw new UserError(`${path} is larger than the limit of ${formatBytes(maxBytes)}. Split it.`);
}

/** Reads the next chunk into one buffer while the caller works on the other. */
async function* readChunks(file: Input, size: number, options: ReadOptions) {
  let [current, spare] = [Buffer.allocUnsafe(READ_BYTES), Buffer.allocUnsafe(READ_BYTES)];
  let position = 0;
  for (let length = await fill(file, current); length > 0; [current, spare] = [spare, current]) {
    options.signal?.throwIfAborted();
    const next = fill(file, spare);
    // If the caller stops here, nobody is left to hear of a failure.
    next.catch(() => {});
    yield current.subarray(0, length);
    position += length;
    // A pipe has no size.
    if (size > 0) options.onProgress?.(Math.min(1, position / size));
    length = await next;
  }
}

/** A pipe gives short reads, and formats are recognised from the first chunk. */
async function fill(file: Input, buffer: Buffer): Promise<number> {
  let length = 0;
  while (length < buffer.length) {
    const { bytesRead } = await file.read(buffer, length, buffer.length - length, null);
    if (bytesRead === 0) break;
    length += bytesRead;
  }
  return length;
}

function startOfPackedData(head: Buffer): number | null {
  if (head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) return 0;
  return ATRACE_HEADING.exec(head.toString('latin1', 0, HEADING_BYTES))?.[0].length ?? null;
}

async function* unpack(path: string, chunks: AsyncIterable<Buffer>, options: ReadOptions) {
  let inflater: Inflater | null | undefined;
  try {
    for await (let chunk of chunks) {
      if (inflater === undefined) {
        const start = startOfPackedData(chunk);
        inflater = start === null ? null : new Inflater();
        chunk = chunk.subarray(start ?? 0);
      }
      if (!inflater) yield chunk;
      for (let at = 0; inflater && !inflater.failed && at < chunk.length; at += INFLATE_BYTES) {
        options.signal?.throwIfAborted();
        yield await inflater.push(chunk.subarray(at, at + INFLATE_BYTES));
      }
      if (inflater?.failed) break;
    }
    if (inflater && !inflater.failed) yield await inflater.push(null);
    if (!inflater?.failed) return;
    if (!options.onDamage) throw new UserError(`${path} is cut short or damaged. Copy it again.`);
    options.onDamage();
  } finally {
    inflater?.close();
  }
}

/** Piped in the usual way, a stream that fails would drop the output that it still holds. */
class Inflater {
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

  /** Null ends the input. Padding after the last member is ignored. */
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

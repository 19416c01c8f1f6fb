import { UserError } from '#core/base/errors';
import { formatBytes, MIB } from '#core/base/units';
import { fileError } from './file-errors';
import { markInUse } from './files-in-use';
import { openInput, type Input } from './pipes';
import { unpackerFor, type Unpacker } from './unpackers';

const READ_BYTES = MIB;

export interface ReadOptions {
  /** Applies to the file, and again to what it holds once unpacked. */
  maxBytes: number;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
  /** The packed data stopped early. Without this, that is an error. */
  onDamage?: () => void;
}

/** A file's content, unpacked if it is packed with gzip or zstd, or is a compressed atrace. Each chunk is valid only until the next. */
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

async function* unpack(path: string, chunks: AsyncIterable<Buffer>, options: ReadOptions) {
  let unpacker: Unpacker | null | undefined;
  try {
    for await (let chunk of chunks) {
      if (unpacker === undefined) {
        const packed = await unpackerFor(chunk);
        unpacker = packed?.unpacker ?? null;
        chunk = chunk.subarray(packed?.start);
      }
      if (!unpacker) yield chunk;
      for (
        let at = 0;
        unpacker && !unpacker.failed && at < chunk.length;
        at += unpacker.stepBytes
      ) {
        options.signal?.throwIfAborted();
        yield await unpacker.push(chunk.subarray(at, at + unpacker.stepBytes));
      }
      if (unpacker?.failed) break;
    }
    if (unpacker && !unpacker.failed) yield await unpacker.push(null);
    if (!unpacker?.failed) return;
    if (!options.onDamage) throw new UserError(`${path} is cut short or damaged. Copy it again.`);
    options.onDamage();
  } finally {
    unpacker?.close?.();
  }
}

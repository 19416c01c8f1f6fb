import { readSync } from 'node:fs';
import { mkdtemp, open, rm, stat, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UserError } from '#core/base/errors';
import { KIB } from '#core/base/units';
import { isTraceDat } from '../binary-formats';
import { fileError } from '../file-errors';
import type { ReadOptions } from '../read-bytes';
import { TraceDatDamage, type RandomAccess } from './byte-reader';
import { TraceReport } from './report';

const PIECE_CHARACTERS = 64 * KIB;
const HEAD_BYTES = 16;
const REMEDY = 'Copy it again, or see whether "trace-cmd report" makes text of it.';

/**
 * Hands on the text of a trace.dat piece by piece, until `onText` returns false.
 * @param content The file's unpacked bytes, for when it is a pipe or is gzipped.
 */
export async function readTraceDat(
  path: string,
  content: AsyncIterable<Buffer>,
  options: ReadOptions,
  onText: (text: string) => boolean | void,
): Promise<void> {
  const file = (await openIfPlain(path)) ?? (await spool(content));
  try {
    const report = new TraceReport(await randomAccessTo(file));
    let piece = '';
    for (const text of report.text()) {
      piece += text;
      if (piece.length < PIECE_CHARACTERS) continue;
      if (onText(piece) === false) return;
      piece = '';
      options.onProgress?.(report.progress);
      await nextTurn();
      options.signal?.throwIfAborted();
    }
    onText(piece);
  } catch (error) {
    if (!(error instanceof TraceDatDamage)) throw error;
    throw new UserError(`${path} is a trace.dat, but ${error.message}. ${REMEDY}`);
  } finally {
    await file.close();
  }
}

async function openIfPlain(path: string): Promise<FileHandle | null> {
  if (!(await stat(path)).isFile()) return null;
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
  if (isTraceDat(buffer)) return file;
  await file.close();
  return null;
}

/** Each CPU's events lie apart, so merging them by time takes a file that can be read anywhere. */
async function spool(content: AsyncIterable<Buffer>): Promise<FileHandle> {
  let file: FileHandle | undefined;
  try {
    const folder = await mkdtemp(join(tmpdir(), 'origen-bench-'));
    file = await open(join(folder, 'trace.dat'), 'w+');
    // With its name gone, the copy ends with the process, however that ends.
    await rm(folder, { recursive: true, force: true });
    for await (const chunk of content) await file.appendFile(chunk);
    return file;
  } catch (error) {
    await file?.close();
    const isOurs = error instanceof Error && 'syscall' in error;
    throw isOurs ? fileError('write', tmpdir(), error) : error;
  }
}

async function randomAccessTo(file: FileHandle): Promise<RandomAccess> {
  const { size } = await file.stat();
  return {
    size,
    read(offset, length) {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
      return bytes.subarray(0, bytes.length && readSync(file.fd, bytes, 0, bytes.length, offset));
    },
  };
}

import { closeSync, fstatSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UserError } from '#core/base/errors';
import { KIB } from '#core/base/units';
import { isTraceDat } from '../other-formats';
import { fileError } from '../file-errors';
import type { ReadOptions } from '../read-bytes';
import { openNamelessFile } from '../spooled-list';
import { TraceDatDamage, type RandomAccess } from './byte-reader';
import { TraceReport } from './report';

const PIECE_CHARACTERS = 64 * KIB;
const HEAD_BYTES = 16;
const REMEDY = 'Copy it again, or see whether "trace-cmd report" makes text of it.';

/**
 * Hands on the text of a trace.dat piece by piece, until `onText` returns false.
 * @param content The file's unpacked bytes, for when it is a pipe or is packed.
 */
export async function readTraceDat(
  path: string,
  content: AsyncIterable<Buffer>,
  options: ReadOptions,
  onText: (text: string) => boolean | void,
): Promise<void> {
  const descriptor = openIfPlain(path) ?? (await spool(content));
  try {
    const report = new TraceReport(randomAccessTo(descriptor));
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
    closeSync(descriptor);
  }
}

function openIfPlain(path: string): number | null {
  if (!statSync(path).isFile()) return null;
  const descriptor = openSync(path, 'r');
  if (isTraceDat(randomAccessTo(descriptor).read(0, HEAD_BYTES))) return descriptor;
  closeSync(descriptor);
  return null;
}

/** Each CPU's events lie apart, so merging them by time takes a file that can be read anywhere. */
async function spool(content: AsyncIterable<Buffer>): Promise<number> {
  let descriptor: number | undefined;
  try {
    descriptor = openNamelessFile();
    for await (const chunk of content) writeFileSync(descriptor, chunk);
    return descriptor;
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    const isOurs = error instanceof Error && 'syscall' in error;
    throw isOurs ? fileError('write', tmpdir(), error) : error;
  }
}

function randomAccessTo(descriptor: number): RandomAccess {
  const { size } = fstatSync(descriptor);
  return {
    size,
    read(offset, length) {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
      const readBytes = bytes.length && readSync(descriptor, bytes, 0, bytes.length, offset);
      return bytes.subarray(0, readBytes);
    },
  };
}

import { createReadStream, createWriteStream, fstat, read } from 'node:fs';
import type { Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { fileError } from './file-errors';
import { statIfAny } from './files-in-use';
import { temporaryStandIn } from './temporary-files';

const STDIN = 0;
const STDIN_PATHS = ['/dev/stdin', '/dev/fd/0', '/proc/self/fd/0'];

/** Whether what is read from the path is gone afterwards. */
export function isPipe(path: string): boolean {
  return statIfAny(path)?.isFIFO() === true || isSocketOnStdin(path);
}

/** ssh and Node give a program a socket for its input, and a socket cannot be opened by name. */
function isSocketOnStdin(path: string): boolean {
  return STDIN_PATHS.includes(path) && statIfAny(path)?.isSocket() === true;
}

/** As much of an open file as reading it from start to end takes. */
export interface Input {
  stat(): Promise<Stats>;
  read(buffer: Buffer, offset: number, length: number, at: null): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

export async function openInput(path: string): Promise<Input> {
  if (!isSocketOnStdin(path)) return await open(path);
  return {
    stat: () => promisify(fstat)(STDIN),
    read: (buffer, offset, length, at) => promisify(read)(STDIN, buffer, offset, length, at),
    close: () => Promise.resolve(),
  };
}

/** For work that reads its input more than once: a pipe is copied to a file that lasts until exit. */
export async function rereadable(path: string): Promise<string> {
  if (!isPipe(path)) return path;
  try {
    const copy = temporaryStandIn(path, 'pipe');
    const content = isSocketOnStdin(path) ? process.stdin : createReadStream(path);
    await pipeline(content, createWriteStream(copy));
    return copy;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { UserError } from '#core/base/errors';
import { formatBytes, GIB } from '#core/base/units';
import { fileError } from '../../../files/file-errors';

/** Half of the largest Exynos4 board's RAM. */
const MAX_IMAGE_BYTES = GIB;
/** With its size, a name must fit YMODEM's first block of 128 bytes. */
const MAX_NAME_CHARACTERS = 64;

/** A file on its way to a board. It is read once, so a build that rewrites it cannot tear it. */
export interface Image {
  path: string;
  /** Safe to type at U-Boot's prompt. */
  name: string;
  content: Buffer;
}

export interface TransferOptions {
  signal?: AbortSignal;
  /** Counts what the board has acknowledged. */
  onProgress?: (sentBytes: number, totalBytes: number) => void;
}

export async function readImage(path: string): Promise<Image> {
  try {
    const file = await stat(path);
    if (!file.isFile()) throw new UserError(`${path} is not a file.`);
    if (file.size === 0) throw new UserError(`${path} is empty.`);
    if (file.size > MAX_IMAGE_BYTES) {
      throw new UserError(`${path} is larger than the limit of ${formatBytes(MAX_IMAGE_BYTES)}.`);
    }
    const name = basename(path)
      .replace(/[^\w.+-]/g, '_')
      .slice(-MAX_NAME_CHARACTERS);
    return { path, name, content: await readFile(path) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** As U-Boot's `crc32` prints it. */
export function crc32Of({ content }: Image): string {
  return crc32(content).toString(16).padStart(8, '0');
}

/** "zImage (5.23 MiB, crc32 1a2b3c4d)" */
export function describeImage(image: Image): string {
  return `${image.name} (${formatBytes(image.content.length)}, crc32 ${crc32Of(image)})`;
}

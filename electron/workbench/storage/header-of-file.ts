import { basename } from 'node:path';
import type { CaptureHeader } from '#core/formats/capture/header';
import { newHeader } from './capture-writer';
import { readCaptureHeader } from './read-events';

/** A capture's own header, or one that says that the file is an imported log or trace. */
export async function headerOfFile(path: string): Promise<CaptureHeader> {
  const own = await readCaptureHeader(path);
  return own ?? newHeader({ origin: 'imported', title: basename(path), target: path });
}

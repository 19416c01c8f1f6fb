import { stat } from 'node:fs/promises';
import { MIB } from '#core/base/units';
import { isTraceDat } from './other-formats';
import { readBytes } from './read-bytes';

/** A boot's log has some tens of kilobytes, and one with every debug option a few hundred. */
export const SMALL_TEXT_BYTES = MIB;

/** Whether a file holds little, also once it is unpacked. False for one that cannot be read. */
export async function isSmallText(path: string): Promise<boolean> {
  try {
    // A pipe would be used up by the look.
    if (!(await stat(path)).isFile()) return false;
    for await (const chunk of readBytes(path, { maxBytes: SMALL_TEXT_BYTES })) {
      if (isTraceDat(chunk)) return false;
    }
    return true;
  } catch {
    return false;
  }
}

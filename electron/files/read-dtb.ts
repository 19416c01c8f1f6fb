import { isDtb, MAX_DTB_BYTES, readDtb } from '#core/reading/device-tree/dtb';
import type { DeviceTree } from '#core/reading/device-tree/tree';
import { readBytes } from './read-bytes';

/** Reads no more than a tree can be, so that a disk's image is refused for what it is, and at once. */
export async function readDtbFile(path: string): Promise<DeviceTree> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of readBytes(path, { maxBytes: Infinity })) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length >= MAX_DTB_BYTES || (bytes.length && !isDtb(bytes))) break;
  }
  return readDtb(bytes, path);
}

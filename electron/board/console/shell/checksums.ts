import { createHash } from 'node:crypto';

const CRC_POLYNOMIAL = 0x04c11db7;

/** What each command that the board may have prints first, given its standard input. */
export const CHECKSUMS = {
  md5sum: md5,
  sha256sum: (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex'),
  cksum: posixCrc,
  'busybox md5sum': md5,
  // Android's, which reads only files that are named.
  'md5 /proc/self/fd/0': md5,
};

export type ChecksumTool = keyof typeof CHECKSUMS;

function md5(bytes: Uint8Array): string {
  return createHash('md5').update(bytes).digest('hex');
}

/** POSIX's CRC covers the bytes and then their count, low byte first. */
function posixCrc(bytes: Uint8Array): string {
  let crc = bytes.reduce(addToCrc, 0);
  for (let count = bytes.length; count > 0; count >>>= 8) crc = addToCrc(crc, count & 0xff);
  return String(~crc >>> 0);
}

function addToCrc(before: number, byte: number): number {
  let crc = before ^ (byte << 24);
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ CRC_POLYNOMIAL : crc << 1;
  return crc;
}

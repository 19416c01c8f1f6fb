const SHORT_BLOCK_BYTES = 128;
export const LONG_BLOCK_BYTES = 1024;

const SOH = 0x01;
const STX = 0x02;
const DATA_PADDING = 0x1a;
const CRC_POLYNOMIAL = 0x1021;

/** The receiver chooses: "C" asks for a CRC, and NAK for the plain sum of XMODEM's early days. */
export type BlockCheck = 'crc' | 'sum';

/** Block 0 names a file and gives its size, by which the receiver cuts off the padding. */
export function headerBlock(name: string, sizeBytes: number, check: BlockCheck): Buffer {
  return frame(0, Buffer.from(`${name}\0${sizeBytes}`), 0, check);
}

/** A block 0 without a name says that no more files follow. */
export function closingBlock(check: BlockCheck): Buffer {
  return frame(0, Buffer.alloc(0), 0, check);
}

/** @param number Counted from 1. */
export function dataBlock(number: number, content: Buffer, check: BlockCheck): Buffer {
  return frame(number, content, DATA_PADDING, check);
}

function frame(number: number, content: Buffer, padding: number, check: BlockCheck): Buffer {
  const isShort = content.length <= SHORT_BLOCK_BYTES;
  const body = Buffer.alloc(isShort ? SHORT_BLOCK_BYTES : LONG_BLOCK_BYTES, padding);
  content.copy(body);
  const head = Buffer.of(isShort ? SOH : STX, number & 0xff, ~number & 0xff);
  return Buffer.concat([head, body, check === 'crc' ? crc16(body) : sum(body)]);
}

function sum(body: Buffer): Buffer {
  return Buffer.of(body.reduce((total, byte) => (total + byte) & 0xff, 0));
}

function crc16(body: Buffer): Buffer {
  let crc = 0;
  for (const byte of body) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) {
      crc = (crc & 0x8000 ? (crc << 1) ^ CRC_POLYNOMIAL : crc << 1) & 0xffff;
    }
  }
  return Buffer.of(crc >> 8, crc & 0xff);
}

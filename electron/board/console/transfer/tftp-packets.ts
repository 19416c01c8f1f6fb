/** TFTP's packets (RFC 1350), with its options (RFC 2347 to 2349). */
const OPCODE = { read: 1, write: 2, data: 3, ack: 4, error: 5, optionAck: 6 };
const HEADER_BYTES = 4;

export const ERROR_CODE = { other: 0, notFound: 1, denied: 2 };
/** Block numbers have 16 bits. U-Boot goes on from zero, for files of more than 65535 blocks. */
export const BLOCK_NUMBERS = 0x10000;

export type Packet =
  | { kind: 'read'; name: string; mode: string; options: Map<string, string> }
  | { kind: 'write' }
  | { kind: 'ack'; block: number }
  | { kind: 'error' };

/** Null for what no client should send. */
export function parsePacket(bytes: Buffer): Packet | null {
  if (bytes.length < HEADER_BYTES) return null;
  switch (bytes.readUInt16BE()) {
    case OPCODE.read:
      return parseReadRequest(bytes.toString('latin1', 2).split('\0'));
    case OPCODE.write:
      return { kind: 'write' };
    case OPCODE.ack:
      return { kind: 'ack', block: bytes.readUInt16BE(2) };
    case OPCODE.error:
      return { kind: 'error' };
    default:
      return null;
  }
}

function parseReadRequest([name = '', mode = '', ...words]: string[]): Packet {
  const options = new Map<string, string>();
  for (let at = 0; at + 1 < words.length; at += 2) {
    options.set(words[at]!.toLowerCase(), words[at + 1]!);
  }
  return { kind: 'read', name, mode: mode.toLowerCase(), options };
}

export function dataPacket(block: number, content: Buffer): Buffer {
  return Buffer.concat([numbers(OPCODE.data, block % BLOCK_NUMBERS), content]);
}

export function errorPacket(code: number, message: string): Buffer {
  return Buffer.concat([numbers(OPCODE.error, code), Buffer.from(`${message}\0`)]);
}

export function optionAckPacket(options: Map<string, number>): Buffer {
  const text = [...options].map(([name, value]) => `${name}\0${value}\0`).join('');
  return Buffer.concat([numbers(OPCODE.optionAck), Buffer.from(text)]);
}

function numbers(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
}

import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { KIB } from '#core/base/units';

const SAMPLE_BYTES = 4 * KIB;
/** In UTF-16, nearly every other byte of a log is zero. */
const MIN_ZERO_SHARE = 0.6;
const LONGEST_UTF8_SEQUENCE = 4;

let iconv: typeof Iconv | undefined;

/** Takes the bytes of one file in order, and null at its end. `isAscii`: the text is those very bytes. */
export type Decoder = (bytes: Buffer | null) => { text: string; isAscii?: boolean };

export function decoderFor(head: Buffer): Decoder {
  const encoding = utf16Encoding(head.subarray(0, SAMPLE_BYTES));
  if (!encoding) return byteDecoder();
  const decoder = new TextDecoder(encoding);
  return (bytes) => ({ text: bytes ? decoder.decode(bytes, { stream: true }) : decoder.decode() });
}

function utf16Encoding(sample: Buffer): 'utf-16le' | 'utf-16be' | null {
  const pairs = Math.floor(sample.length / 2);
  let firstZeros = 0;
  let secondZeros = 0;
  for (let at = 0; at < pairs * 2; at += 2) {
    if (sample[at] === 0 && sample[at + 1] !== 0) firstZeros++;
    if (sample[at] !== 0 && sample[at + 1] === 0) secondZeros++;
  }
  // Line noise can look like a byte-order mark, so one counts only with zeros in the right place.
  const mark = sample.toString('hex', 0, 2);
  const needed =
    pairs * (mark === 'fffe' || mark === 'feff' ? MIN_ZERO_SHARE / 10 : MIN_ZERO_SHARE);
  if (Math.max(firstZeros, secondZeros) <= needed) return null;
  return secondZeros > firstZeros ? 'utf-16le' : 'utf-16be';
}

/** UTF-8, with whatever is not valid in it read as Windows-1252. Kernel messages are ASCII. */
function byteDecoder(): Decoder {
  let held = Buffer.alloc(0);
  return (bytes) => {
    if (bytes && !held.length && isAscii(bytes))
      return { text: bytes.toString('latin1'), isAscii: true };
    const input = held.length > 0 || !bytes ? Buffer.concat(bytes ? [held, bytes] : [held]) : bytes;
    const end = bytes ? endOfWholeCharacters(input) : input.length;
    held = Buffer.from(input.subarray(end));
    return { text: decodeBytes(input.subarray(0, end)) };
  };
}

function decodeBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, 'latin1');
    return isUtf8(runBytes) ? runBytes.toString('utf8') : decodeWindows1252(runBytes);
  });
}

/** Node's own TextDecoder reads this code page as Latin-1. iconv-lite is slow to load. */
function decodeWindows1252(bytes: Buffer): string {
  iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  return iconv.decode(bytes, 'windows-1252');
}

/** Before the last UTF-8 sequence, if the bytes end within reach of its start. */
function endOfWholeCharacters(bytes: Buffer): number {
  const earliest = Math.max(0, bytes.length - LONGEST_UTF8_SEQUENCE + 1);
  for (let at = bytes.length - 1; at >= earliest; at--) {
    const byte = bytes[at] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}

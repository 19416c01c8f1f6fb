import { KIB } from '#core/base/units';
import { refuseKnownBinary, refuseUnreadable } from './binary-formats';
import { decoderFor } from './decoding';
import type { Decoder } from './decoding';
import { readBytes } from './read-bytes';
import type { ReadOptions } from './read-bytes';

/** Strings of this size are born and collected in V8's young generation, which is cheapest. */
const PIECE_BYTES = 64 * KIB;

/** Hands on a file's text piece by piece, whatever its encoding, until `onText` returns false. */
export async function readText(
  path: string,
  options: ReadOptions,
  onText: (text: string) => boolean | void,
): Promise<void> {
  let decode: Decoder | undefined;
  for await (const chunk of readBytes(path, options)) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const bytes = chunk.subarray(at, at + PIECE_BYTES);
      if (!decode) {
        refuseKnownBinary(path, bytes);
        refuseUnreadable(path, decoderFor(bytes)(bytes));
        decode = decoderFor(bytes);
      }
      if (onText(decode(bytes)) === false) return;
    }
  }
  if (decode) onText(decode(null));
}

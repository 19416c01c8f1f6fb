import { setImmediate as nextTurn } from 'node:timers/promises';
import { KIB } from '#core/base/units';
import { isTraceDat, refuseKnownBinary, refuseUnreadable } from './other-formats';
import { decoderFor } from './decoding';
import type { Decoder } from './decoding';
import { readBytes } from './read-bytes';
import type { ReadOptions } from './read-bytes';
import { SMALL_TEXT_BYTES } from './small-text';

/** Strings of this size are born and collected in V8's young generation, which is cheapest. */
const PIECE_BYTES = 64 * KIB;

/** `bytes` are the text's own, where each character is one byte. They are valid only during the call. */
export type TextSink = (text: string, bytes?: Uint8Array) => boolean | void;

export interface TextOptions extends ReadOptions {
  /** Gets the content of a trace.dat. Without this, one is refused as other binary files are. */
  onTraceDat?: (content: AsyncIterable<Buffer>) => Promise<void> | void;
  /** Gets a look at the first piece of text, before it is handed on. A pipe allows no other. */
  onStart?: (head: string) => Promise<void>;
}

/** Hands on a file's text piece by piece, whatever its encoding, until `onText` returns false. */
export async function readText(
  path: string,
  options: TextOptions,
  onText: TextSink,
): Promise<void> {
  let decode: Decoder | undefined;
  const chunks = readBytes(path, options);
  for await (const chunk of chunks) {
    if (!decode && options.onTraceDat && isTraceDat(chunk)) {
      return await options.onTraceDat(startingWith(chunk, chunks));
    }
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const bytes = chunk.subarray(at, at + PIECE_BYTES);
      if (!decode) {
        refuseKnownBinary(path, bytes);
        const head = decoderFor(bytes)(bytes).text;
        refuseUnreadable(path, head);
        await options.onStart?.(head);
        decode = decoderFor(bytes);
      }
      const { text, isAscii } = decode(bytes);
      // A Buffer is another class than the parsers' own arrays, and a mixture slows every access.
      const codes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
      if (onText(text, isAscii ? codes : undefined) === false) return;
      // The main process reads small files itself, and must serve a console meanwhile.
      if (chunk.length < SMALL_TEXT_BYTES) await nextTurn();
    }
  }
  if (decode) onText(decode(null).text);
}

async function* startingWith(first: Buffer, rest: AsyncIterable<Buffer>) {
  yield first;
  yield* rest;
}

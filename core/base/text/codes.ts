// This file imports nothing, so that the bundler writes its constants in place.
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const DOT = 0x2e;
export const ZERO = 0x30;
const NINE = 0x39;
export const COLON = 0x3a;
export const EQUALS = 0x3d;
const LAST_CODE = 0xff;

/**
 * A byte for each character of some text, with 0xff for any beyond Latin-1. Files run to millions
 * of lines, and scanning these is three times as fast as `charCodeAt`.
 */
export type Codes = Uint8Array;

export function codesOf(text: string, codes = new Uint8Array(text.length)): Codes {
  for (let at = 0; at < text.length; at++) codes[at] = Math.min(text.charCodeAt(at), LAST_CODE);
  return codes;
}

export function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

/** Whether the codes from `start` to `end` are exactly this word. */
export function spells(codes: Codes, start: number, end: number, word: Codes): boolean {
  if (end - start !== word.length) return false;
  for (let index = 0; index < word.length; index++) {
    if (codes[start + index] !== word[index]) return false;
  }
  return true;
}

/** The decimal number that starts at `start`. */
export function decimalAt(codes: Codes, start: number, end: number): number | undefined {
  let value = 0;
  let at = start;
  for (; at < end; at++) {
    const code = codes[at]!;
    if (!isDigit(code)) break;
    value = value * 10 + code - ZERO;
  }
  return at > start && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

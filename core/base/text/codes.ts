// Reading text as bytes. This file imports nothing, so that the bundler writes its constants in place.
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const ZERO = 0x30;
export const SEVEN = 0x37;
const NINE = 0x39;
export const COLON = 0x3a;
export const LESS = 0x3c;
export const EQUALS = 0x3d;
export const GREATER = 0x3e;
export const UPPER_A = 0x41;
export const UPPER_C = 0x43;
export const OPEN_BRACKET = 0x5b;
export const CLOSE_BRACKET = 0x5d;
export const LOWER_C = 0x63;
export const LOWER_D = 0x64;
const LAST_CODE = 0xff;

const WORD_BYTES = 4;
const WORD_BITS = 32;
const SLOT_BITS = 8;
/** Any large odd number spreads the bits. This one is 2^32 over the golden ratio. */
const SLOT_MULTIPLIER = 0x9e3779b1;
export const SLOT_COUNT = 2 ** SLOT_BITS;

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

/** A text of four characters or more, which is compared with a line's four at a time. */
export class Spelling {
  readonly length: number;
  private readonly words: Int32Array;

  constructor(text: string) {
    const view = new DataView(codesOf(text.padEnd(WORD_BYTES, '\n')).buffer);
    this.length = view.byteLength;
    // The last word ends with the text, and so may overlap the one before.
    this.words = Int32Array.from({ length: Math.ceil(this.length / WORD_BYTES) }, (_, index) =>
      view.getInt32(Math.min(index * WORD_BYTES, this.length - WORD_BYTES), true),
    );
  }

  /** The view must reach to `start + length`. */
  isAt(view: DataView, start: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(start + index * WORD_BYTES, true) !== words[index]) return false;
    }
    return view.getInt32(start + this.length - WORD_BYTES, true) === words[last];
  }
}

/** Where a cache of `SLOT_COUNT` entries keeps what it knows of the text from `start` to `end`. */
export function slotOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at + WORD_BYTES <= end; at += WORD_BYTES) {
    hash = Math.imul(hash ^ view.getInt32(at, true), SLOT_MULTIPLIER);
  }
  return hash >>> (WORD_BITS - SLOT_BITS);
}

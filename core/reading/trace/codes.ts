/**
 * The low byte of each character of some text. Traces run to millions of lines, and scanning
 * these is three times as fast as `charCodeAt`.
 */
export type Codes = Uint8Array;

/** An enum, because the bundler writes its values in place and would make constants variables. */
export const enum Code {
  Space = 0x20,
  Comma = 0x2c,
  Dot = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  Equals = 0x3d,
  LetterS = 0x73,
  LetterU = 0x75,
}

export function codesOf(text: string, codes = new Uint8Array(text.length)): Codes {
  for (let at = 0; at < text.length; at++) codes[at] = text.charCodeAt(at);
  return codes;
}

export function isDigit(code: Code): boolean {
  return code >= Code.Zero && code <= Code.Nine;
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
    const code: Code = codes[at]!;
    if (!isDigit(code)) break;
    value = value * 10 + code - Code.Zero;
  }
  return at > start && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

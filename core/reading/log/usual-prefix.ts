/** An enum, because the bundler writes its values in place and would make constants variables. */
const enum Code {
  Space = 0x20,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Seven = 0x37,
  Nine = 0x39,
  Less = 0x3c,
  Greater = 0x3e,
  UpperA = 0x41,
  UpperC = 0x43,
  Open = 0x5b,
  Close = 0x5d,
  LowerC = 0x63,
  LowerD = 0x64,
}

const FRACTION_DIGITS = 6;
const MAX_TIME_LENGTH = 15;
/** The shortest line that is worth trying: "[0.000000] " and a few words. */
const MIN_LINE_LENGTH = 24;
/** A trace's latency layout gives a task's name this many columns, and then "-" and its pid. */
const TASK_COLUMNS = 8;

function isDigit(code: Code): boolean {
  return code >= Code.Zero && code <= Code.Nine;
}

/**
 * Whether a message starts with a word, or with a tag such as "[drm]". A caller's id and the columns
 * of a trace start otherwise: "[ T1]", "I[0:", "c0 ", "(0)", or with padding.
 */
function startsWithWord(codes: Uint8Array, at: number): boolean {
  const first: Code = codes[at]!;
  const second: Code = codes[at + 1]!;
  if (codes[at + TASK_COLUMNS] === Code.Minus && isDigit(codes[at + TASK_COLUMNS + 1]!))
    return false;
  if (first === Code.Open) return second >= Code.LowerD;
  if (first === Code.LowerC || first === Code.UpperC) return !isDigit(second);
  return isDigit(first) || (first >= Code.UpperA && second !== Code.Open);
}

/**
 * Reads "[   12.345678] " or "<6>[   12.345678] " from a line's bytes. Nearly every line of a large
 * log begins so, and the patterns for all prefixes take several times as long.
 */
export class UsualPrefix {
  timeUs = 0;
  level: number | undefined;
  /** Where the message starts. */
  end = 0;

  /** Returns whether the line has this prefix, and no other after it. */
  read(codes: Uint8Array, start: number, end: number): boolean {
    if (end - start < MIN_LINE_LENGTH) return false;
    let at = start;
    this.level = undefined;
    if (codes[at] === Code.Less && codes[at + 2] === Code.Greater) {
      const level: Code = codes[at + 1]!;
      if (level < Code.Zero || level > Code.Seven) return false;
      this.level = level - Code.Zero;
      at += '<6>'.length;
    }
    if (codes[at++] !== Code.Open) return false;
    while (at < end && codes[at] === Code.Space) at++;

    const timeAt = at;
    let dotAt = -1;
    let timeUs = 0;
    for (; at < end; at++) {
      const code: Code = codes[at]!;
      if (isDigit(code)) timeUs = timeUs * 10 + (code - Code.Zero);
      else if (code === Code.Dot && dotAt < 0) dotAt = at;
      else break;
    }
    if (dotAt <= timeAt || at - dotAt - 1 !== FRACTION_DIGITS) return false;
    if (at - timeAt > MAX_TIME_LENGTH || at + 2 + TASK_COLUMNS + 1 >= end) return false;
    if (codes[at] !== Code.Close || codes[at + 1] !== Code.Space) return false;
    this.timeUs = timeUs;
    this.end = at + 2;
    return startsWithWord(codes, this.end);
  }
}

import {
  CLOSE_BRACKET,
  DOT,
  GREATER,
  LESS,
  MINUS,
  OPEN_BRACKET,
  SPACE,
} from '../../base/text/codes';
import { LOWER_C, LOWER_D, SEVEN, UPPER_A, UPPER_C, ZERO } from '../../base/text/codes';
import { isDigit, type Codes } from '../../base/text/codes';
import { US_DIGITS } from '../time';

const MAX_TIME_LENGTH = 15;
/** The shortest line that is worth trying: "[0.000000] " and a few words. */
const MIN_LINE_LENGTH = 24;
/** A trace's latency layout gives a task's name this many columns, and then "-" and its pid. */
const TASK_COLUMNS = 8;

/**
 * Whether a message starts with a word, or with a tag such as "[drm]". A caller's id and the columns
 * of a trace start otherwise: "[ T1]", "I[0:", "c0 ", "(0)", or with padding.
 */
function startsWithWord(codes: Codes, at: number): boolean {
  const first = codes[at]!;
  const second = codes[at + 1]!;
  if (codes[at + TASK_COLUMNS] === MINUS && isDigit(codes[at + TASK_COLUMNS + 1]!)) return false;
  if (first === OPEN_BRACKET) return second >= LOWER_D;
  if (first === LOWER_C || first === UPPER_C) return !isDigit(second);
  return isDigit(first) || (first >= UPPER_A && second !== OPEN_BRACKET);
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
  read(codes: Codes, start: number, end: number): boolean {
    if (end - start < MIN_LINE_LENGTH) return false;
    let at = start;
    this.level = undefined;
    if (codes[at] === LESS && codes[at + 2] === GREATER) {
      const level = codes[at + 1]!;
      if (level < ZERO || level > SEVEN) return false;
      this.level = level - ZERO;
      at += '<6>'.length;
    }
    if (codes[at++] !== OPEN_BRACKET) return false;
    while (at < end && codes[at] === SPACE) at++;

    const timeAt = at;
    let dotAt = -1;
    let timeUs = 0;
    for (; at < end; at++) {
      const code = codes[at]!;
      if (isDigit(code)) timeUs = timeUs * 10 + (code - ZERO);
      else if (code === DOT && dotAt < 0) dotAt = at;
      else break;
    }
    if (dotAt <= timeAt || at - dotAt - 1 !== US_DIGITS) return false;
    if (at - timeAt > MAX_TIME_LENGTH || at + 2 + TASK_COLUMNS + 1 >= end) return false;
    if (codes[at] !== CLOSE_BRACKET || codes[at + 1] !== SPACE) return false;
    this.timeUs = timeUs;
    this.end = at + 2;
    return startsWithWord(codes, this.end);
  }
}

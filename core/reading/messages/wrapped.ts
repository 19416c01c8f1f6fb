/** "[    1.234567] ", which was part of the line when it was wrapped. */
const TIMESTAMP_LENGTH = 15;
/** Mail wraps a line when its next word would pass a column in this range. */
const MAIL_WIDTH = { min: 60, max: 100 };
/** The middle of a sentence, and not a program's "name: " or a path. */
const MID_SENTENCE = /^\s*(?![\w.-]+(?:\[\d+\])?: [A-Za-z/])([a-z\d('"-]\S*)/;

/** Whether a line with no time reads as the rest of the kernel's line before it. */
export function continuesLine(before: string, line: string): boolean {
  const width = TIMESTAMP_LENGTH + before.length;
  const firstWord = MID_SENTENCE.exec(line)?.[1];
  if (!firstWord || /[.!]\s*$/.test(before)) return false;
  return width <= MAIL_WIDTH.max && width + firstWord.length >= MAIL_WIDTH.min;
}

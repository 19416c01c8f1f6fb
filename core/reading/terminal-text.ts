/* eslint-disable no-control-regex -- control characters are this file's subject */

const NEEDS_CLEANING = /[\0-\x08\n-\x1f\x7f\xa0\u200b\ufeff\ufffd]|\^[H[M@]|#0[13]/;

/** ESC as it is, or as `cat -v` and rsyslog write it; then a control sequence or a window title. */
export const ESCAPE_SEQUENCE =
  /(?:\x1b|\^\[|#033)(?:\[[0-?]{0,64}[ -/]{0,4}[@-~]|\][^\x07\x1b]{0,256}(?:\x07|\x1b\\)|[()][0B]|[78=>cM])/g;
const UNPRINTABLE = /[\0-\x07\n-\x1f\x7f\u200b\ufeff\ufffd]|\^@|\^M$/g;

/** The line as a terminal would show it: no colours, no control characters, backspaces applied. */
export function cleanTerminalText(line: string): string {
  if (!NEEDS_CLEANING.test(line)) return line;
  const text = line
    .replace(ESCAPE_SEQUENCE, '')
    .replace(UNPRINTABLE, '')
    .replaceAll('#011', '\t')
    .replaceAll('\xa0', ' ')
    .replaceAll('^H', '\b');
  return text.includes('\b') ? applyBackspaces(text) : text;
}

function applyBackspaces(text: string): string {
  const cells: string[] = [];
  let cursor = 0;
  for (const character of text) {
    if (character === '\b') cursor = Math.max(0, cursor - 1);
    else cells[cursor++] = character;
  }
  return cells.join('');
}

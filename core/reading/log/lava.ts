/** `- {"dt": "2020-09-10T00:33:00.690705", "lvl": "target", "msg": "..."}`, quoted or not. */
const ENTRY =
  /^[\s>]*(?:- )?\{"?dt"?: ["']?([^"',]*)["']?, "?lvl"?: "?(\w+)"?, (?:.*?, )??"?msg"?: (.*)/;
/** What a board's consoles printed. The other levels are LAVA's own account of the job. */
const CONSOLE_LEVELS = ['target', 'feedback'];

const DOUBLE_QUOTED = /^"((?:[^"\\]|\\.)*)/;
const SINGLE_QUOTED = /^'((?:[^']|'')*)/;
/** YAML has escapes that JSON lacks, such as "\e" and "\x01", so JSON.parse will not do. */
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|(.))/g;
const ESCAPED: Record<string, string> = {
  0: '',
  a: '',
  b: '\b',
  e: '\x1b',
  f: '',
  n: ' ',
  r: '',
  t: '\t',
  v: '',
};

export interface LavaEntry {
  time: string;
  /** Null for an entry that is not from the board. */
  consoleText: string | null;
}

function unescape(_: string, byte?: string, unit?: string, letter = ''): string {
  const code = byte ?? unit;
  return code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPED[letter] ?? letter);
}

function scalarAt(text: string): string {
  const double = DOUBLE_QUOTED.exec(text)?.[1];
  if (double !== undefined) return double.replace(ESCAPE, unescape);
  return SINGLE_QUOTED.exec(text)?.[1]?.replaceAll("''", "'") ?? text.replace(/\}\s*$/, '');
}

/** Reads a line of the YAML log that LAVA keeps of a job. Null for any other line. */
export function readLavaEntry(line: string): LavaEntry | null {
  const match = ENTRY.exec(line);
  if (!match) return null;
  const [, time = '', level = '', message = ''] = match;
  return { time, consoleText: CONSOLE_LEVELS.includes(level) ? scalarAt(message) : null };
}

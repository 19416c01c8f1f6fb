/** printk's conversions, with the letters that follow %p: "%08lx", "%-*s", "%pOF", "%%". */
const CONVERSION = /(%[-+ #0]*[\d*]*(?:\.[\d*]+)?(?:hh|ll|[hlLzZt])?(?:p[A-Za-z\d]*|[a-zA-Z%]))/;
const WORD = /[A-Za-z]+/g;
/** What the kernel puts before a format ends like this: "lima 13000000.gpu: ", "[drm] *ERROR* ". */
const PREFIX_END = /(?:^|[:\]*>)=-] ?|\[)$/;
/** Fewer fixed characters than this match too much by chance, unless they are the whole line. */
const MIN_FIXED_CHARACTERS = 10;
/** A format with more, such as a table's row, could make a match take very long. */
const MAX_STRING_CONVERSIONS = 8;
const MAX_MESSAGE_LENGTH = 400;

export interface FormatMatch {
  /** Higher for a format that accounts for more of the message. */
  score: number;
  /** What precedes the format's own text, which often names the driver. */
  prefix: string;
  /** The format has too much fixed text to have matched by chance. */
  isDistinct: boolean;
}

export function tidyMessage(text: string): string {
  return text.slice(0, MAX_MESSAGE_LENGTH).replace(/\s+/g, ' ').trim();
}

export function wordsOf(text: string): string[] {
  return [...new Set(text.match(WORD))];
}

const printsOnlyDigits = (conversion = '%d') =>
  /[diuo%]$/.test(conversion) && !/p/.test(conversion);

/**
 * The word under which a format is indexed: its longest that stays a word of its own when printed.
 * "mmc%d: timeout" gives "timeout"; "un%sable %x" gives nothing.
 */
export function keywordOf(format: string): string | null {
  const parts = format.split(CONVERSION);
  let keyword = '';
  for (let index = 0; index < parts.length; index += 2) {
    let fixed = parts[index]!;
    if (!printsOnlyDigits(parts[index - 1])) fixed = fixed.replace(/^[A-Za-z]+/, '');
    if (!printsOnlyDigits(parts[index + 1])) fixed = fixed.replace(/[A-Za-z]+$/, '');
    for (const word of fixed.match(WORD) ?? []) if (word.length > keyword.length) keyword = word;
  }
  return keyword || null;
}

function patternOf(conversion: string): string {
  if (conversion === '%%') return '%';
  if (conversion.includes('p') || conversion.endsWith('s')) return '(.*?)';
  if (conversion.endsWith('c')) return '.?';
  return /[xX]$/.test(conversion) ? ' ?(?:0x)?[\\da-fA-F]+' : ' ?[-+]?\\d+';
}

/** Padding and empty arguments add and remove spaces, so each space is optional. */
function patternOfFixed(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' ', ' ?');
}

/** Whether a call with this format can have printed a message that `tidyMessage` has tidied. */
export function matchFormat(format: string, message: string): FormatMatch | null {
  const parts = format.trimEnd().split(CONVERSION);
  const fixed = parts.filter((_, index) => index % 2 === 0).map((text) => text.trim());
  if (!fixed.every((text) => message.includes(text))) return null;

  const patterns = parts.map((part, index) => (index % 2 ? patternOf(part) : patternOfFixed(part)));
  if (patterns.filter((pattern) => pattern === '(.*?)').length > MAX_STRING_CONVERSIONS)
    return null;
  const body = patterns.join('');
  // Without a newline, pr_cont or the wrapping macro may add to the line.
  const mayGoOn = !format.endsWith('\n') || message.length >= MAX_MESSAGE_LENGTH;
  const match =
    new RegExp(`${body} ?$`).exec(message) ??
    (mayGoOn ? new RegExp(`${body}(?![A-Za-z])`).exec(message) : null);
  if (!match) return null;

  const prefix = message.slice(0, match.index);
  const rest = message.length - match.index - match[0].length;
  const fixedLength = fixed.join('').length;
  const inArguments = match.slice(1).join('').length;
  const isWholeLine = !prefix && !rest && inArguments <= fixedLength;
  if (!PREFIX_END.test(prefix) && fixedLength < 2 * MIN_FIXED_CHARACTERS) return null;
  if (fixedLength < (isWholeLine ? 3 : rest ? MIN_FIXED_CHARACTERS : 6)) return null;
  if (fixedLength < MIN_FIXED_CHARACTERS && inArguments > 2 * fixedLength) return null;
  // Prefer the format that produced the %s of "Kernel panic - not syncing: %s" to that wrapper.
  const score = fixedLength - (inArguments + rest) / 2;
  return { score, prefix, isDistinct: fixedLength >= MIN_FIXED_CHARACTERS };
}

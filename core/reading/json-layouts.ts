import { z } from 'zod';
import { codesOf, DOT, isDigit, QUOTE, ZERO, type Codes } from '../base/text/codes';
import type { Line } from './line-splitter';

/** A run has some twenty layouts. A line that fits none is tried against them all. */
const MAX_LAYOUTS = 96;
/** Longer lines hold lists, whose lengths seldom repeat. */
const MAX_LINE_LENGTH = 512;
/** Compiling a layout costs as much as parsing hundreds of lines, so only some lines teach one. */
const LINES_PER_LESSON = 101;
const LAST_SLOT = 0x3ff;

/** In valid JSON: a key, or "type" with its value; or else, captured, a string or a number. */
const TOKEN = /"type":"[\w.-]*"|"\w*":|("(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*)/gi;
/** Only these parts of a file are ever copied into code. No key is "__proto__". */
const PLAIN_LAYOUT = /^(?:[{}[\],$#]|null|true|false|"type":"[\w.-]*"|"[a-z]\w*":)+$/i;
/** No escape, and no 0xff, which among the bytes stands for any character. */
// eslint-disable-next-line no-control-regex -- JSON allows no control character in a string
const PLAIN_STRING = /^"[^"\\\0-\x1f\xff]*"$/;
const ASCII_STRING = /^"[ -~]*"$/;

/**
 * Reads JSON lines that differ from an earlier one only in their strings and numbers, several times
 * as fast as `JSON.parse`. Such a line has a layout, with $ for a string and # for a number:
 *
 *     {"type":"gpu.job","timeUs":#,"unit":$,"runUs":#,"waitUs":null}
 *
 * Each layout becomes a function, which compares the fixed text and reads the values between. It
 * gives what `JSON.parse` gives, if its schema passes that, or else nothing: an escape, a sign, an
 * exponent or any damage leaves the line to the caller. The window cannot compile code.
 */
export class JsonLayouts<Value> {
  private readonly scanner = new Scanner();
  private readonly known = new Set<string>();
  private readonly readers: LayoutReader<Value>[] = [];
  private linesOffered = 0;

  read({ piece, codes, start, end }: Line): Value | undefined {
    if (!codes) return undefined;
    const { scanner, readers } = this;
    if (codes !== scanner.codes) scanner.enter(piece, codes);
    for (let index = 0; index < readers.length; index++) {
      const value = readers[index]!(scanner, start, end);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** Offers a line that `read` did not know, with a schema that passes it. Common layouts are learnt first. */
  learn(text: string, schema: z.ZodType<Value>): void {
    if (++this.linesOffered % LINES_PER_LESSON || this.known.size === MAX_LAYOUTS) return;
    if (text.length > MAX_LINE_LENGTH) return;
    const samples: string[] = [];
    const layout = text.replace(TOKEN, (token, sample?: string) => {
      if (sample === undefined) return token;
      samples.push(sample);
      return sample.startsWith('"') ? '$' : '#';
    });
    if (this.known.has(layout) || !PLAIN_LAYOUT.test(layout)) return;
    this.known.add(layout);
    // A reader only validates, so it will not do for a line from which the schema drops a field.
    const value: unknown = JSON.parse(text);
    if (JSON.stringify(schema.parse(value)).length !== JSON.stringify(value).length) return;
    this.readers.push(compile(layout, samples, z.compile(schema)));
  }
}

type LayoutReader<Value> = (scanner: Scanner, start: number, end: number) => Value | undefined;

/** @param samples The values of one line, as it spells them. */
function compile<Value>(layout: string, samples: string[], schema: z.ZodType<Value>) {
  const steps = layout.split(/[$#]/).map((fixed, index) => {
    const skip = `if (${differsFrom(fixed)}) return; at += ${fixed.length};`;
    return index < samples.length ? skip + valueCode(samples[index]!, index) : skip;
  });
  let holes = 0;
  const literal = layout.replace(/[$#]/g, () => `value${holes++}`);
  const code = `return function readLayout(scanner, at, end) {
    const { view } = scanner;
    ${steps.join('\n')}
    const value = ${literal};
    if (at === end && validate(schema, value)) return value;
  }`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- PLAIN_LAYOUT vouches for the text
  const bind = new Function('validate', 'schema', 'usual', code) as (
    ...parts: unknown[]
  ) => LayoutReader<Value>;
  return bind(z.validate, schema, JSON.parse(`[${samples.join()}]`));
}

/** Code that reads one value. A string is mostly the sample's, which is quickest to check. */
function valueCode(sample: string, index: number): string {
  const method = sample.startsWith('"') ? 'string' : 'number';
  const scan = `value${index} = scanner.${method}(at, end); if ((at = scanner.valueEnd) < 0) return;`;
  if (!ASCII_STRING.test(sample)) return `let ${scan}`;
  return `let value${index} = usual[${index}];
    if (${differsFrom(sample)}) { ${scan} } else at += ${sample.length};`;
}

/** Code that compares the bytes at `at` with a text. Eight letters are never NaN as a float. */
function differsFrom(text: string): string {
  const view = new DataView(codesOf(text).buffer);
  const [getter, size] =
    text.length < 8 ? (['getUint8', 1] as const) : (['getFloat64', 8] as const);
  const tests = [`at + ${text.length} > end`];
  for (let at = 0; at < text.length; at += size) {
    // The last word ends with the text, and so may overlap the one before.
    const offset = Math.min(at, text.length - size);
    tests.push(`view.${getter}(at + ${offset}, true) !== ${view[getter](offset, true)}`);
  }
  return tests.join(' || ');
}

/** Reads the values of a line from its bytes. */
class Scanner {
  codes: Codes = new Uint8Array(0);
  view: DataView = new DataView(this.codes.buffer);
  /** Where the value that was read last ends, or -1 if there was no plain one. */
  valueEnd = -1;
  private piece = '';
  /** Names repeat, and one that is found here needs no new string. */
  private readonly recentStrings = Array.from({ length: LAST_SLOT + 1 }, () => '');

  enter(piece: string, codes: Codes): void {
    this.piece = piece;
    this.codes = codes;
    this.view = new DataView(codes.buffer, codes.byteOffset, codes.length);
  }

  /** A line's ending follows it in the piece, so the digits end in time. */
  number(start: number): number {
    const { codes } = this;
    let at = start;
    let whole = 0;
    for (; isDigit(codes[at]!); at++) whole = whole * 10 + (codes[at]! - ZERO);
    const isSound = at === start + 1 || (at > start && codes[start] !== ZERO);
    this.valueEnd = isSound && whole <= Number.MAX_SAFE_INTEGER ? at : -1;
    return codes[at] === DOT && this.valueEnd >= 0 ? this.withFraction(whole, start) : whole;
  }

  string(start: number, end: number): string {
    const { codes, recentStrings } = this;
    let hash = 0;
    let at = start + 1;
    for (; at < end && codes[at] !== QUOTE; at++)
      hash = ((hash << 5) - hash + codes[at]!) & LAST_SLOT;
    this.valueEnd = codes[start] === QUOTE ? at + 1 : -1;
    const recent = recentStrings[hash]!;
    let isSame = recent.length === at - start - 1;
    for (let index = 0; isSame && index < recent.length; index++) {
      isSame = recent.charCodeAt(index) === codes[start + 1 + index];
    }
    if (isSame) return recent;
    const quoted = this.piece.slice(start, at + 1);
    if (PLAIN_STRING.test(quoted)) return (recentStrings[hash] = JSON.parse(quoted) as string);
    this.valueEnd = -1;
    return '';
  }

  private withFraction(whole: number, start: number): number {
    const { codes } = this;
    let at = this.valueEnd + 1;
    let digits = 0;
    let scale = 1;
    for (; isDigit(codes[at]!); at++, scale *= 10) digits = digits * 10 + (codes[at]! - ZERO);
    this.valueEnd = scale > 1 ? at : -1;
    const fraction = digits / scale;
    const sum = whole + fraction;
    // Rounding twice is exact, unless the first left the sum halfway between two floats.
    const step = 2 * (fraction - (sum - whole));
    const isHalfway = step !== 0 && sum + step - sum === step;
    const isExact = scale <= Number.MAX_SAFE_INTEGER && !isHalfway;
    return isExact ? sum : Number(this.piece.slice(start, at));
  }
}

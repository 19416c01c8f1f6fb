import { ExpressionParser, UnsupportedFormat } from './expression';
import { bigintOf, fieldsOf, type Getter, type RawEvent, type Value } from './fields';

/** "%-08llx", "%.*s", "%pS": flags, width, precision, length, conversion. */
const CONVERSION = /%([-+ #0]*)(\*|\d{0,3})(?:\.(\*|\d{0,3}))?(hh?|ll?|[Lztj])?(p[A-Za-z\d]*|[^])/g;
const LENGTH_BITS: Record<string, number> = { hh: 8, h: 16, ll: 64, L: 64, j: 64 };
const INT_BITS = 32;
const RADIXES: Record<string, number> = { d: 10, i: 10, u: 10, x: 16, X: 16, o: 8 };

/** What printing an event needs to know of the kernel that recorded it. */
export interface TracedKernel {
  isBigEndian: boolean;
  longBytes: number;
  /** The function that an address lies in. */
  symbolAt(address: bigint): { name: string; offset: bigint } | undefined;
  /** The constant string that an address points to. */
  stringAt(address: bigint): string | undefined;
}

export type EventPrinter = (event: RawEvent) => string;

/**
 * Prints an event's fields as its format's "print fmt" says, and so as the kernel's own text has
 * them. Where that is beyond us, each field is printed as name=value, as trace-cmd does too.
 */
export function printerOf(format: string, kernel: TracedKernel): EventPrinter {
  const fields = fieldsOf(format, kernel.isBigEndian);
  try {
    const source = /^print fmt: ("[^]*)/m.exec(format)?.[1];
    if (source === undefined) throw new UnsupportedFormat();
    const { template, values } = new ExpressionParser(source, fields).parse();
    return fillIn(template, values, kernel);
  } catch (error) {
    if (!(error instanceof UnsupportedFormat)) throw error;
    const own = [...fields].filter(([name]) => !name.startsWith('common_'));
    return (event) => own.map(([name, value]) => `${name}=${value(event)}`).join(' ');
  }
}

function fillIn(template: string, values: Getter[], kernel: TracedKernel): EventPrinter {
  const nextValue = () => {
    const value = values.shift();
    if (!value) throw new UnsupportedFormat();
    return value;
  };
  const parts: { before: string; print: EventPrinter }[] = [];
  let end = 0;
  for (const match of template.matchAll(CONVERSION)) {
    parts.push({
      before: template.slice(end, match.index),
      print: convert(match, nextValue, kernel),
    });
    end = match.index + match[0].length;
  }
  const tail = template.slice(end);
  return (event) => {
    let text = '';
    for (const { before, print } of parts) text += before + print(event);
    return text + tail;
  };
}

function convert(match: string[], nextValue: () => Getter, kernel: TracedKernel): EventPrinter {
  const [, flags = '', width = '', precision, length = '', conversion = ''] = match;
  if (conversion === '%') return () => '%';
  // A width that is an argument only aligns the text, so it is passed over.
  if (width === '*') nextValue();
  const precisionOf = precision === '*' ? nextValue() : () => Number(precision ?? Infinity);
  const valueOf = nextValue();

  let print: EventPrinter;
  if (conversion === 's') {
    print = (event) => stringOf(valueOf(event), kernel).slice(0, Number(precisionOf(event)));
  } else if (conversion === 'c') {
    print = (event) => String.fromCharCode(Number(valueOf(event)) & 0xff);
  } else if (conversion.startsWith('p')) {
    print = (event) => pointerOf(valueOf(event), conversion, kernel);
  } else if (Object.hasOwn(RADIXES, conversion)) {
    const bits = length ? (LENGTH_BITS[length] ?? kernel.longBytes * 8) : INT_BITS;
    const prefix = flags.includes('#') && RADIXES[conversion] === 16 ? '0x' : '';
    const isZeroPadded = flags.includes('0') && !flags.includes('-');
    const digits = Number(precision) || (isZeroPadded ? Number(width) - prefix.length : 0);
    print = (event) => prefix + integerOf(valueOf(event), conversion, bits, digits);
  } else throw new UnsupportedFormat();

  const columns = Number(width);
  if (!columns) return print;
  if (flags.includes('-')) return (event) => print(event).padEnd(columns);
  return (event) => print(event).padStart(columns);
}

function integerOf(value: Value, conversion: string, bits: number, digits: number): string {
  const isSigned = conversion === 'd' || conversion === 'i';
  const fits = typeof value === 'number' && value >= 0 && value < 2 ** (isSigned ? bits - 1 : bits);
  const number = fits ? value : BigInt[isSigned ? 'asIntN' : 'asUintN'](bits, bigintOf(value));
  const text = number.toString(RADIXES[conversion]);
  const padded = number < 0 ? text : text.padStart(digits, '0');
  return conversion === 'X' ? padded.toUpperCase() : padded;
}

function stringOf(value: Value, kernel: TracedKernel): string {
  if (typeof value === 'string') return value;
  return kernel.stringAt(BigInt(value)) ?? value.toString(16);
}

function pointerOf(value: Value, conversion: string, kernel: TracedKernel): string {
  if (typeof value === 'string') return value;
  if (value === 0) return '(nil)';
  const address = value > 0 ? value : BigInt.asUintN(kernel.longBytes * 8, BigInt(value));
  const symbol = /^p[sSfF]/.test(conversion) ? kernel.symbolAt(BigInt(address)) : undefined;
  if (!symbol) return `0x${address.toString(16)}`;
  return /^p[SF]/.test(conversion) ? `${symbol.name}+0x${symbol.offset.toString(16)}` : symbol.name;
}

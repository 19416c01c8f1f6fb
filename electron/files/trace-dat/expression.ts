import { bigintOf, narrow, type Getter, type Value } from './fields';

/** The format uses C that is not understood here, such as a call of a kernel function. */
export class UnsupportedFormat extends Error {}

const TOKEN = /\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|\w+|->|<<|>>|[<>=!]=|&&|\|\||\S)/gy;
const MAX_DEPTH = 100;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', '0': '\0' };

type Operation = (left: bigint, right: bigint) => bigint | boolean;

/** From the loosest binding to the tightest. */
const BINARY_OPERATORS: Record<string, Operation>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => BigInt.asUintN(64, a << (b & 63n)), '>>': (a, b) => a >> (b & 63n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => b && a / b, '%': (a, b) => b && a % b },
];

const UNARY_OPERATORS = new Map<string, (value: bigint) => bigint | boolean>([
  ['-', (value) => -value],
  ['+', (value) => value],
  ['~', (value) => ~value],
  ['!', (value) => value === 0n],
]);

/** The words that begin a cast. Casts are skipped, as the conversion says how wide a value is. */
const TYPE_WORD =
  /^(?:(?:un)?signed|char|short|int|long|void|bool|const|struct|enum|_*[us]\d+|\w+_t)$/;
const FIELD_MACROS = ['__get_str', '__get_rel_str', '__get_dynamic_array', '__get_bitmask'];

/** The entries of a __print_symbolic() or __print_flags(). */
type NameTable = { value: Getter; name: Getter }[];

/** Turns the arguments of an event's "print fmt", which are C expressions, into getters. */
export class ExpressionParser {
  private readonly tokens: string[];
  private next = 0;
  private depth = 0;

  constructor(
    source: string,
    private readonly fields: Map<string, Getter>,
  ) {
    this.tokens = Array.from(source.matchAll(TOKEN), ([, token]) => token!);
  }

  /** The format string, and a getter for each argument after it. */
  parse(): { template: string; values: Getter[] } {
    const template = this.string();
    const values: Getter[] = [];
    while (this.accept(',')) values.push(this.conditional());
    if (this.next < this.tokens.length) throw new UnsupportedFormat();
    return { template, values };
  }

  private conditional(): Getter {
    if (++this.depth > MAX_DEPTH) throw new UnsupportedFormat();
    const condition = this.binary(0);
    const getter = this.accept('?') ? this.choice(condition) : condition;
    this.depth--;
    return getter;
  }

  private choice(condition: Getter): Getter {
    const ifTrue = this.conditional();
    this.expect(':');
    const ifFalse = this.conditional();
    return (event) => (bigintOf(condition(event)) ? ifTrue(event) : ifFalse(event));
  }

  private binary(level: number): Getter {
    const operators = BINARY_OPERATORS[level];
    if (!operators) return this.unary();
    let result = this.binary(level + 1);
    while (Object.hasOwn(operators, this.peek())) {
      const operate = operators[this.take()]!;
      const [left, right] = [result, this.binary(level + 1)];
      result = (event) => narrow(BigInt(operate(bigintOf(left(event)), bigintOf(right(event)))));
    }
    return result;
  }

  private unary(): Getter {
    const operate = UNARY_OPERATORS.get(this.peek());
    if (operate) {
      this.take();
      const operand = this.unary();
      return (event) => narrow(BigInt(operate(bigintOf(operand(event)))));
    }
    if (!this.accept('(')) return this.primary();
    if (TYPE_WORD.test(this.peek())) {
      while (this.take() !== ')');
      return this.unary();
    }
    // Macros put brackets around the record too: (REC)->pfn.
    if (this.peek() === 'REC' && this.tokens[this.next + 1] === ')') {
      this.next += 2;
      return this.member();
    }
    const inner = this.conditional();
    this.expect(')');
    return inner;
  }

  private primary(): Getter {
    if (this.peek().startsWith('"')) return constant(this.string());
    const token = this.take();
    if (token.startsWith("'")) return constant(unescape(token).charCodeAt(0));
    const digits = /^(0x[\da-f]+|\d+)[ul]*$/i.exec(token)?.[1];
    if (digits) return constant(narrow(BigInt(digits.replace(/^0(?=[0-7]+$)/, '0o'))));
    if (token === 'REC') return this.member();

    this.expect('(');
    let getter: Getter;
    if (FIELD_MACROS.includes(token)) getter = this.field();
    else if (token.startsWith('__print_symbolic')) getter = this.symbolic();
    else if (token.startsWith('__print_flags')) getter = this.flags();
    else throw new UnsupportedFormat();
    this.expect(')');
    return getter;
  }

  private member(): Getter {
    this.expect('->');
    return this.field();
  }

  private field(): Getter {
    const getter = this.fields.get(this.take());
    if (!getter) throw new UnsupportedFormat();
    return getter;
  }

  private symbolic(): Getter {
    const [subject, table] = [this.conditional(), this.table()];
    return (event) => {
      const number = subject(event);
      const entry = table.find(({ value }) => value(event) === number);
      return entry ? entry.name(event) : `0x${number.toString(16)}`;
    };
  }

  private flags(): Getter {
    const subject = this.conditional();
    this.expect(',');
    const [separator, table] = [this.string(), this.table()];
    return (event) => {
      let rest = bigintOf(subject(event));
      const names: Value[] = [];
      for (const { value, name } of table) {
        const mask = bigintOf(value(event));
        if (mask <= 0n || (rest & mask) !== mask) continue;
        names.push(name(event));
        rest &= ~mask;
      }
      return [...names, ...(rest ? [`0x${rest.toString(16)}`] : [])].join(separator);
    };
  }

  private table(): NameTable {
    const table: NameTable = [];
    while (this.accept(',') && this.accept('{')) {
      const value = this.conditional();
      this.expect(',');
      table.push({ value, name: this.conditional() });
      this.expect('}');
    }
    return table;
  }

  /** Adjacent literals are one string. */
  private string(): string {
    let text = '';
    while (this.peek().startsWith('"')) text += unescape(this.take());
    return text;
  }

  private peek(): string {
    return this.tokens[this.next] ?? '';
  }

  private take(): string {
    if (this.next >= this.tokens.length) throw new UnsupportedFormat();
    return this.tokens[this.next++]!;
  }

  private accept(token: string): boolean {
    if (this.peek() !== token) return false;
    this.next++;
    return true;
  }

  private expect(token: string): void {
    if (!this.accept(token)) throw new UnsupportedFormat();
  }
}

function constant(value: Value): Getter {
  return () => value;
}

export function unescape(literal: string): string {
  return literal.slice(1, -1).replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter] ?? letter);
}

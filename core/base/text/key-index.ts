import type { Codes } from './codes';

const BYTE_VALUES = 256;
const ROOT = 0;

/** As a key, this stands for every character that is neither a tab nor printable ASCII. */
export const UNPRINTABLE = '\0';

/** As keys are compared: in lower case, with 0 for any digit and one space for any run of blanks. */
function folded(text: string): string {
  const lowerCase = text.replace(/[^\t -~]/g, UNPRINTABLE).toLowerCase();
  return lowerCase.replace(/\d/g, '0').replace(/[ \t]+/g, ' ');
}

/** A text that some key starts with. */
interface Prefix {
  /** Where its row of the table starts. */
  row: number;
  endsInSpace: boolean;
  /** By column. */
  longer: Map<number, Prefix>;
  /** The places in `entries` of the keys that it ends with. */
  keys: number[];
}

/**
 * Finds which of many keys a text may hold, in one pass, so that only their patterns need be tried.
 * It ignores case, the value of digits and the length of spaces. This is Aho and Corasick's
 * automaton, with one look-up for each byte. One pattern of all the keys is several times slower.
 */
export class KeyIndex<Entry extends { key: string; marks?: number }> {
  /** Bytes that are in no key share column 1. */
  private readonly columnOfByte = new Uint8Array(BYTE_VALUES);
  /** At a row plus a column: the next row. Column 0 has the marks of the keys that end in the row. */
  private table: Int32Array | undefined;
  private readonly entriesByRow = new Map<number, readonly Entry[]>();

  constructor(private readonly entries: Entry[]) {}

  /** In the order in which they were given. */
  entriesIn(text: string): readonly Entry[] {
    const table = (this.table ??= this.build());
    const { columnOfByte, entries } = this;
    let found: readonly Entry[] = [];
    for (let at = 0, row = ROOT; at < text.length; at++) {
      row = table[row + columnOfByte[Math.min(text.charCodeAt(at), BYTE_VALUES - 1)]!]!;
      if (table[row] === 0) continue;
      const ending = this.entriesByRow.get(row)!;
      found = found.length === 0 ? ending : [...new Set([...found, ...ending])];
    }
    return found.length > 1
      ? found.toSorted((a, b) => entries.indexOf(a) - entries.indexOf(b))
      : found;
  }

  /** The `marks` of all the keys in some bytes, ORed together. An entry without any has 1. */
  marksIn(codes: Codes, start: number, end: number): number {
    const table = (this.table ??= this.build());
    const { columnOfByte } = this;
    // Each look-up waits for the one before, so the two halves are walked side by side.
    const middle = (start + end + 1) >> 1;
    let marks = 0;
    let left = ROOT;
    let at = start;
    for (let ahead = middle, right = ROOT; ahead < end; at++, ahead++) {
      left = table[left + columnOfByte[codes[at]!]!]!;
      right = table[right + columnOfByte[codes[ahead]!]!]!;
      marks |= table[left]! | table[right]!;
    }
    // A key may lie across the middle, so the left walk goes on until it is where the right one was.
    for (let right = ROOT; at < end && (at < middle || left !== right); at++) {
      left = table[left + columnOfByte[codes[at]!]!]!;
      if (at >= middle) right = table[right + columnOfByte[codes[at]!]!]!;
      marks |= table[left]!;
    }
    return marks;
  }

  /** Left until the first use, which never comes for a trace. */
  private build(): Int32Array {
    const keys = this.entries.map(({ key }) => folded(key));
    const characters = [...new Set(keys.join(''))];
    for (let byte = 0; byte < BYTE_VALUES; byte++) {
      this.columnOfByte[byte] = characters.indexOf(folded(String.fromCharCode(byte))) + 2;
    }
    const width = characters.length + 2;
    return this.link(this.prefixesOf(keys, width), width);
  }

  /** The first is the empty one. */
  private prefixesOf(keys: string[], width: number): Prefix[] {
    const prefixes: Prefix[] = [{ row: ROOT, endsInSpace: false, longer: new Map(), keys: [] }];
    for (const [place, key] of keys.entries()) {
      let prefix = prefixes[0]!;
      for (const character of key) {
        const column = this.columnOfByte[character.charCodeAt(0)]!;
        if (!prefix.longer.has(column)) {
          const row = prefixes.length * width;
          prefixes.push({ row, endsInSpace: character === ' ', longer: new Map(), keys: [] });
          prefix.longer.set(column, prefixes.at(-1)!);
        }
        prefix = prefix.longer.get(column)!;
      }
      prefix.keys.push(place);
    }
    return prefixes;
  }

  /** A prefix goes on as its longest suffix that is a prefix too, unless a key takes it further. */
  private link(prefixes: Prefix[], width: number): Int32Array {
    const table = new Int32Array(prefixes.length * width);
    const spaceColumn = this.columnOfByte[' '.charCodeAt(0)]!;
    const shortestFirst = [{ prefix: prefixes[0]!, suffixRow: ROOT }];
    for (const { prefix, suffixRow } of shortestFirst) {
      const { row } = prefix;
      table.copyWithin(row, suffixRow, suffixRow + width);
      const ending = prefix.keys.map((place) => this.entries[place]!);
      if (ending.length > 0) this.entriesByRow.set(row, ending);
      table[row] = ending.reduce((all, { marks = 1 }) => all | marks, 0);
      if (prefix.endsInSpace) table[row + spaceColumn] = row;
      for (const [column, longer] of prefix.longer) {
        const suffix = prefixes[table[row + column]! / width]!;
        longer.keys.push(...suffix.keys);
        shortestFirst.push({ prefix: longer, suffixRow: suffix.row });
        table[row + column] = longer.row;
      }
    }
    return table;
  }
}

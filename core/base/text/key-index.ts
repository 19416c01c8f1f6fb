import { codesOf, type Codes } from './codes';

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
  /** Where its row of transitions starts. */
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
export class KeyIndex<Entry extends { key: string }> {
  /** Bytes that are in no key share column 0. */
  private readonly columnOfByte = new Uint8Array(BYTE_VALUES);
  /** At a row plus a column: the next row, negated where a key ends there. */
  private transitions: Int32Array | undefined;
  private readonly entriesByRow = new Map<number, readonly Entry[]>();
  private readonly none: readonly Entry[] = [];
  private copy = new Uint8Array(0);

  constructor(private readonly entries: Entry[]) {}

  /** In the order in which they were given. */
  entriesIn(text: string): readonly Entry[] {
    if (this.copy.length < text.length) this.copy = new Uint8Array(2 * text.length);
    const { copy, entries } = this;
    const found = this.entriesInCodes(codesOf(text, copy), 0, text.length);
    return found.length > 1
      ? found.toSorted((a, b) => entries.indexOf(a) - entries.indexOf(b))
      : found;
  }

  /** For a text that is at hand as Latin-1 bytes, which are faster to read. In no given order. */
  entriesInCodes(codes: Codes, start: number, end: number): readonly Entry[] {
    const transitions = (this.transitions ??= this.build());
    const { columnOfByte } = this;
    let found = this.none;
    let row = ROOT;
    for (let at = start; at < end; at++) {
      row = transitions[row + columnOfByte[codes[at]!]!]!;
      if (row >= 0) continue;
      row = -row;
      const ending = this.entriesByRow.get(row)!;
      found = found.length === 0 ? ending : [...new Set([...found, ...ending])];
    }
    return found;
  }

  /** Left until the first use, which never comes for a trace. */
  private build(): Int32Array {
    const keys = this.entries.map(({ key }) => folded(key));
    const characters = [...new Set(keys.join(''))];
    for (let byte = 0; byte < BYTE_VALUES; byte++) {
      this.columnOfByte[byte] = characters.indexOf(folded(String.fromCharCode(byte))) + 1;
    }
    const width = characters.length + 1;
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
    const transitions = new Int32Array(prefixes.length * width);
    const spaceColumn = this.columnOfByte[' '.charCodeAt(0)]!;
    const shortestFirst = [{ prefix: prefixes[0]!, suffixRow: ROOT }];
    for (const { prefix, suffixRow } of shortestFirst) {
      const { row } = prefix;
      transitions.copyWithin(row, suffixRow, suffixRow + width);
      if (prefix.endsInSpace) transitions[row + spaceColumn] = row;
      for (const [column, longer] of prefix.longer) {
        const suffix = prefixes[Math.abs(transitions[row + column]!) / width]!;
        longer.keys.push(...suffix.keys);
        shortestFirst.push({ prefix: longer, suffixRow: suffix.row });
        const ending = longer.keys.map((place) => this.entries[place]!);
        if (ending.length > 0) this.entriesByRow.set(longer.row, ending);
        transitions[row + column] = ending.length > 0 ? -longer.row : longer.row;
      }
    }
    return transitions;
  }
}

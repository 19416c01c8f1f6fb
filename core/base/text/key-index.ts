/** Enums, because the bundler writes their values in place and would make constants variables. */
const enum Hash {
  /** How many characters it covers. */
  Length = 4,
  Shift = 4,
  Mask = 0xffff,
}
const enum Code {
  Tab = 0x09,
  Space = 0x20,
}
const enum Bit {
  LowerCase = 0x20,
}
const BYTE_VALUES = 256;

/** A hash of the last four characters, which is the same in either case. */
function roll(hash: number, code: number): number {
  return ((hash << Hash.Shift) ^ (code | Bit.LowerCase)) & Hash.Mask;
}

function isBlank(code: Code | undefined): boolean {
  return code === Code.Space || code === Code.Tab;
}

/** Whether `key` ends at `end`, in either case, and with any run of blanks for each space. */
function endsAt(codes: Uint8Array, start: number, end: number, key: Uint8Array): boolean {
  let at = end;
  for (let index = key.length - 1; index >= 0; index--) {
    if (at < start) return false;
    if (key[index] !== Code.Space) {
      if ((codes[at--]! ^ key[index]!) & ~Bit.LowerCase) return false;
    } else if (!isBlank(codes[at])) return false;
    else while (at >= start && isBlank(codes[at])) at--;
  }
  return true;
}

interface Keyed<Entry> {
  entry: Entry;
  codes: Uint8Array;
}

/**
 * Finds which of many keys a text may hold, in one pass, so that only their patterns need be tried.
 * It ignores case and the length of spaces. One pattern of all the keys is several times slower.
 */
export class KeyIndex<Entry extends { key: string }> {
  /** By the hash of a key's last characters: 0, or its bucket's number. */
  private readonly byHash = new Uint16Array(Hash.Mask + 1);
  /** The same for keys that are too short to hash, by their last character. */
  private readonly byCharacter = new Uint16Array(BYTE_VALUES);
  private readonly buckets: Keyed<Entry>[][] = [[]];
  private readonly none: readonly Entry[] = [];
  private copy = new Uint8Array(0);

  constructor(private readonly entries: Entry[]) {
    for (const entry of entries) {
      const codes = Uint8Array.from(entry.key, (letter) => letter.charCodeAt(0));
      const isShort = codes.length < Hash.Length;
      const table = isShort ? this.byCharacter : this.byHash;
      const slot = isShort ? codes.at(-1)! : codes.reduce(roll, 0);
      table[slot] ||= this.buckets.push([]) - 1;
      this.buckets[table[slot]]!.push({ entry, codes });
    }
  }

  /** In the order in which they were given. */
  entriesIn(text: string): readonly Entry[] {
    if (this.copy.length < text.length) this.copy = new Uint8Array(2 * text.length);
    const { copy, entries } = this;
    for (let at = 0; at < text.length; at++) copy[at] = text.charCodeAt(at);
    const found = this.entriesInCodes(copy, 0, text.length);
    return found.length > 1
      ? found.toSorted((a, b) => entries.indexOf(a) - entries.indexOf(b))
      : found;
  }

  /** For a text that is at hand as Latin-1 bytes, which are faster to read. In no given order. */
  entriesInCodes(codes: Uint8Array, start: number, end: number): readonly Entry[] {
    const { byHash, byCharacter } = this;
    let found = this.none;
    let hash = 0;
    let previous = 0;
    for (let at = start; at < end; at++) {
      const byte: Code = codes[at]!;
      const code = byte === Code.Tab ? Code.Space : byte;
      if (((code ^ Code.Space) | (previous ^ Code.Space)) === 0) continue;
      previous = code;
      hash = roll(hash, code);
      const hashed = byHash[hash]!;
      const short = byCharacter[code]!;
      if ((hashed | short) === 0) continue;
      if (hashed) found = this.addMatches(found, hashed, codes, start, at);
      if (short) found = this.addMatches(found, short, codes, start, at);
    }
    return found;
  }

  private addMatches(
    known: readonly Entry[],
    bucket: number,
    codes: Uint8Array,
    start: number,
    end: number,
  ) {
    let found = known;
    for (const { entry, codes: key } of this.buckets[bucket]!) {
      if (endsAt(codes, start, end, key) && !found.includes(entry)) found = [...found, entry];
    }
    return found;
  }
}

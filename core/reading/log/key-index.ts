const GRAM_LENGTH = 4;
const BITS_PER_CHARACTER = 4;
const TABLE_MASK = (1 << (GRAM_LENGTH * BITS_PER_CHARACTER)) - 1;
const LOWER_CASE_BIT = 0x20;
const ASCII_MASK = 0x7f;

/** A hash of the last four characters, which is the same in either case. */
function roll(hash: number, code: number): number {
  return ((hash << BITS_PER_CHARACTER) ^ (code | LOWER_CASE_BIT)) & TABLE_MASK;
}

/** Whether `key` ends at `end` in the text, in either case. */
function endsAt(text: string, end: number, key: string): boolean {
  const start = end + 1 - key.length;
  if (start < 0) return false;
  for (let at = 0; at < key.length; at++) {
    if ((text.charCodeAt(start + at) ^ key.charCodeAt(at)) & ~LOWER_CASE_BIT) return false;
  }
  return true;
}

/**
 * Finds which of many keys a text may hold, in one pass and ignoring case, so that only their
 * patterns need be tried. One pattern of all the keys is several times slower.
 */
export class KeyIndex<Entry extends { key: string }> {
  /** By the hash of a key's last characters: 0, or its bucket's number. */
  private readonly byHash = new Uint16Array(TABLE_MASK + 1);
  /** The same for keys that are too short to hash, by their last character. */
  private readonly byCharacter = new Uint16Array(ASCII_MASK + 1);
  private readonly buckets: Entry[][] = [[]];
  private readonly none: readonly Entry[] = [];

  constructor(private readonly entries: Entry[]) {
    for (const entry of entries) {
      const codes = Array.from(entry.key, (letter) => letter.charCodeAt(0));
      const isShort = codes.length < GRAM_LENGTH;
      const table = isShort ? this.byCharacter : this.byHash;
      const slot = isShort ? codes.at(-1)! : codes.reduce(roll, 0);
      table[slot] ||= this.buckets.push([]) - 1;
      this.buckets[table[slot]]!.push(entry);
    }
  }

  /** In the order in which they were given. */
  entriesIn(text: string): readonly Entry[] {
    const { byHash, byCharacter } = this;
    let found = this.none;
    let hash = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      hash = roll(hash, code);
      const hashed = byHash[hash]!;
      const short = byCharacter[code & ASCII_MASK]!;
      if (hashed !== 0) found = this.addMatches(found, hashed, text, at);
      if (short !== 0) found = this.addMatches(found, short, text, at);
    }
    return found.length > 1 ? this.inOrder(found) : found;
  }

  private addMatches(found: readonly Entry[], bucket: number, text: string, end: number) {
    for (const entry of this.buckets[bucket]!) {
      if (endsAt(text, end, entry.key) && !found.includes(entry)) found = [...found, entry];
    }
    return found;
  }

  private inOrder(found: readonly Entry[]): Entry[] {
    return found.toSorted((a, b) => this.entries.indexOf(a) - this.entries.indexOf(b));
  }
}

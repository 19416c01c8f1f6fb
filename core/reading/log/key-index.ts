const GRAM_LENGTH = 3;
const BITS_PER_CHARACTER = 5;
const TABLE_MASK = (1 << (GRAM_LENGTH * BITS_PER_CHARACTER)) - 1;

/** A hash of the last three characters. */
function roll(hash: number, code: number): number {
  return ((hash << BITS_PER_CHARACTER) | (code & ((1 << BITS_PER_CHARACTER) - 1))) & TABLE_MASK;
}

/** Finds which of many keys a text holds, in one pass. A pattern of them all is far slower. */
export class KeyIndex<Entry extends { key: string }> {
  /** By the hash of a key's last characters: 0, or its bucket's number from 1. */
  private readonly table = new Uint16Array(TABLE_MASK + 1);
  private readonly buckets: Entry[][] = [];
  private readonly shortKeyed: Entry[] = [];

  constructor(private readonly entries: Entry[]) {
    for (const entry of entries) {
      if (entry.key.length < GRAM_LENGTH) {
        this.shortKeyed.push(entry);
        continue;
      }
      const hash = Array.from(entry.key, (letter) => letter.charCodeAt(0)).reduce(roll, 0);
      const bucket = (this.table[hash] ||= this.buckets.push([]));
      this.buckets[bucket - 1]?.push(entry);
    }
  }

  /** In the order in which they were given. */
  entriesIn(text: string): Entry[] {
    const found = this.shortKeyed.filter(({ key }) => text.includes(key));
    let hash = 0;
    for (let at = 0; at < text.length; at++) {
      hash = roll(hash, text.charCodeAt(at));
      const bucket = this.table[hash];
      if (!bucket) continue;
      for (const entry of this.buckets[bucket - 1] ?? []) {
        const start = at + 1 - entry.key.length;
        if (text.startsWith(entry.key, start) && !found.includes(entry)) found.push(entry);
      }
    }
    return found.length > 1 ? this.entries.filter((entry) => found.includes(entry)) : found;
  }
}

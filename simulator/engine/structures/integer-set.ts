/** What a search returns when it finds nothing. */
export const NONE = -1;

const WORD_SHIFT = 5;
const LAST_BIT = 31;

const lowestBit = (word: number) => LAST_BIT - Math.clz32(word & -word);
const highestBit = (word: number) => LAST_BIT - Math.clz32(word);

/**
 * An ordered set of the integers below a limit, as a tree of bit words with 32 branches. A million
 * possible members take four levels and 132 KiB, so searches stay in the processor's cache.
 */
export class IntegerSet {
  private readonly words: Int32Array;
  /** Which of the words are not zero. */
  private readonly summary: IntegerSet | null;

  constructor(limit: number) {
    this.words = new Int32Array((limit >> WORD_SHIFT) + 1);
    this.summary = this.words.length > 1 ? new IntegerSet(this.words.length) : null;
  }

  add(value: number): void {
    const index = value >> WORD_SHIFT;
    if (this.words[index] === 0) this.summary?.add(index);
    this.words[index]! |= 1 << value;
  }

  delete(value: number): void {
    const index = value >> WORD_SHIFT;
    this.words[index]! &= ~(1 << value);
    if (this.words[index] === 0) this.summary?.delete(index);
  }

  /** The smallest member that is at least `value`. */
  atOrAfter(value: number): number {
    const index = value >> WORD_SHIFT;
    if (index >= this.words.length) return NONE;
    const rest = this.words[index]! & (-1 << value);
    if (rest !== 0) return (index << WORD_SHIFT) + lowestBit(rest);
    const next = this.summary?.atOrAfter(index + 1) ?? NONE;
    return next === NONE ? NONE : (next << WORD_SHIFT) + lowestBit(this.words[next]!);
  }

  /** The largest member that is at most `value`, which must not pass the limit. */
  atOrBefore(value: number): number {
    if (value < 0) return NONE;
    const index = value >> WORD_SHIFT;
    const rest = this.words[index]! & (-1 >>> (LAST_BIT - (value & LAST_BIT)));
    if (rest !== 0) return (index << WORD_SHIFT) + highestBit(rest);
    const previous = this.summary?.atOrBefore(index - 1) ?? NONE;
    return previous === NONE ? NONE : (previous << WORD_SHIFT) + highestBit(this.words[previous]!);
  }
}

const BLOCK_ENTRIES = 4096;

/** A list that can be walked, but that is not kept as objects. */
export interface LongList<Entry> extends Iterable<Entry> {
  /** Counts the entries beyond the limit too. */
  readonly length: number;
}

/**
 * A list whose entries are a number and one of a few variants, in ten bytes each. Entries beyond
 * the limit are counted, and not kept.
 */
export class PackedList<Variant, Entry> implements LongList<Entry> {
  length = 0;
  private readonly blocks: { numbers: Float64Array; variants: Uint16Array }[] = [];
  private readonly variants: Variant[] = [];
  private readonly variantNumbers = new Map<Variant, number>();

  constructor(
    private readonly limit: number,
    private readonly unpack: (number: number, variant: Variant) => Entry,
  ) {}

  get unlisted(): number {
    return Math.max(0, this.length - this.limit);
  }

  push(number: number, variant: Variant): void {
    if (this.length < this.limit && this.length % BLOCK_ENTRIES === 0) {
      const [numbers, variants] = [new Float64Array(BLOCK_ENTRIES), new Uint16Array(BLOCK_ENTRIES)];
      this.blocks.push({ numbers, variants });
    }
    this.set(this.length++, number, variant);
  }

  set(index: number, number: number, variant: Variant): void {
    const block = this.blocks[Math.floor(index / BLOCK_ENTRIES)];
    if (!block) return;
    if (!this.variantNumbers.has(variant)) {
      this.variantNumbers.set(variant, this.variants.push(variant) - 1);
    }
    block.numbers[index % BLOCK_ENTRIES] = number;
    block.variants[index % BLOCK_ENTRIES] = this.variantNumbers.get(variant)!;
  }

  *[Symbol.iterator](): Iterator<Entry> {
    for (let index = 0; index < this.length - this.unlisted; index++) {
      const { numbers, variants } = this.blocks[Math.floor(index / BLOCK_ENTRIES)]!;
      const at = index % BLOCK_ENTRIES;
      yield this.unpack(numbers[at]!, this.variants[variants[at]!]!);
    }
  }
}

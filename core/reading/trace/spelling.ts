import { codesOf } from '../../base/text/codes';

const WORD_BYTES = 4;
const WORD_BITS = 32;
const SLOT_BITS = 8;
/** Any large odd number spreads the bits. This one is 2^32 over the golden ratio. */
const SLOT_MULTIPLIER = 0x9e3779b1;
export const SLOT_COUNT = 2 ** SLOT_BITS;

/** A text of four characters or more, which is compared with a line's four at a time. */
export class Spelling {
  readonly length: number;
  private readonly words: Int32Array;

  constructor(text: string) {
    const view = new DataView(codesOf(text.padEnd(WORD_BYTES, '\n')).buffer);
    this.length = view.byteLength;
    // The last word ends with the text, and so may overlap the one before.
    this.words = Int32Array.from({ length: Math.ceil(this.length / WORD_BYTES) }, (_, index) =>
      view.getInt32(Math.min(index * WORD_BYTES, this.length - WORD_BYTES), true),
    );
  }

  /** The view must reach to `start + length`. */
  isAt(view: DataView, start: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(start + index * WORD_BYTES, true) !== words[index]) return false;
    }
    return view.getInt32(start + this.length - WORD_BYTES, true) === words[last];
  }
}

/** Where a cache of `SLOT_COUNT` entries keeps what it knows of the text from `start` to `end`. */
export function slotOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at + WORD_BYTES <= end; at += WORD_BYTES) {
    hash = Math.imul(hash ^ view.getInt32(at, true), SLOT_MULTIPLIER);
  }
  return hash >>> (WORD_BITS - SLOT_BITS);
}

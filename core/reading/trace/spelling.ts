import { codesOf } from './codes';

/** Enums, for the reason that `Code` is one. */
const enum Word {
  Bytes = 4,
  Bits = 32,
}
const enum Slot {
  Bits = 8,
  /** Any large odd number spreads the bits. This one is 2^32 over the golden ratio. */
  Multiplier = 0x9e3779b1,
}

export const SLOT_COUNT = 2 ** Slot.Bits;

/** A text of four characters or more, which is compared with a line's four at a time. */
export class Spelling {
  readonly length: number;
  private readonly words: Int32Array;

  constructor(text: string) {
    const view = new DataView(codesOf(text.padEnd(Word.Bytes, '\n')).buffer);
    this.length = view.byteLength;
    // The last word ends with the text, and so may overlap the one before.
    this.words = Int32Array.from({ length: Math.ceil(this.length / Word.Bytes) }, (_, index) =>
      view.getInt32(Math.min(index * Word.Bytes, this.length - Word.Bytes), true),
    );
  }

  /** The view must reach to `start + length`. */
  isAt(view: DataView, start: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(start + index * Word.Bytes, true) !== words[index]) return false;
    }
    return view.getInt32(start + this.length - Word.Bytes, true) === words[last];
  }
}

/** Where a cache of `SLOT_COUNT` entries keeps what it knows of the text from `start` to `end`. */
export function slotOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at + Word.Bytes <= end; at += Word.Bytes) {
    hash = Math.imul(hash ^ view.getInt32(at, true), Slot.Multiplier);
  }
  return hash >>> (Word.Bits - Slot.Bits);
}

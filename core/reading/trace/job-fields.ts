import { COLON, COMMA, EQUALS, SPACE } from '../../base/text/codes';
import { codesOf, decimalAt, type Codes } from '../../base/text/codes';
import type { Ring, Rings } from './rings';
import type { TraceLine } from './trace-line';

/** Tells a fence from the others that are in flight. Numbers are far cheaper keys than strings. */
export type FenceKey = number;

type Field = 'fence' | 'context' | 'seqno' | 'id' | 'ring';

/** The three characters before `end`, packed into one number. They tell these fields apart. */
function tagBefore(codes: Codes, end: number): number {
  return (codes[end - 3]! << 16) | (codes[end - 2]! << 8) | codes[end - 1]!;
}

const NAMES: Record<string, Field> = {
  fence: 'fence',
  context: 'context',
  seqno: 'seqno',
  ' id': 'id',
  task: 'id',
  ring: 'ring',
  pipe: 'ring',
};
const FIELDS_BY_TAG = new Map(
  Object.entries(NAMES).map(([name, field]) => [tagBefore(codesOf(name), name.length), field]),
);

/** No event has more fields that are wanted. */
const MAX_FIELDS = 8;

/**
 * Where a wanted field stood in the last event whose name was as long. The next event mostly has it
 * in the same place, which spares the search.
 */
interface Place {
  field: Field;
  /** The offset of the field's "=" or ":", from the end of the event's name. */
  offset: number;
  /** The four characters that end there. */
  word: number;
}

function unknownPlaces(): Place[] {
  return Array.from({ length: MAX_FIELDS }, () => ({ field: 'fence', offset: 0, word: 0 }));
}

/** By a character's code, its value as a hex digit, or -1. The "x" of "0x" passes as a zero. */
const DIGIT_VALUES = Int8Array.from({ length: 256 }, (_, code) => {
  const character = String.fromCharCode(code);
  return character === 'x' ? 0 : '0123456789abcdef'.indexOf(character.toLowerCase());
});

const SEQNO_RANGE = 2 ** 32;
const CONTEXT_RANGE = 2 ** 20;

/** Above every pointer's key, and still exact. */
function numberedFence(context?: number, seqno?: number): FenceKey | undefined {
  if (context === undefined || seqno === undefined) return undefined;
  return ((context % CONTEXT_RANGE) + 1) * SEQNO_RANGE + (seqno % SEQNO_RANGE);
}

/**
 * Reads what the scheduler's, lima's and dma_fence's events say of a job, in one pass:
 *
 *     entity=c2a4b100, id=7, fence=c41f0140, ring=gp, job count:0
 *     dev=13000000.gpu, fence=12:7, ring=gp, job count:0
 *     id=7, fence=(context:12, seqno:7), ring=gp, job count:0
 *     task=7, context=12 seqno=7 pipe=gp
 */
export class JobFields {
  fence: FenceKey | undefined;
  ring: Ring | undefined;
  private idAt = -1;
  private readonly placesByNameLength: Place[][] = [];

  constructor(
    private readonly line: TraceLine,
    private readonly rings: Rings,
  ) {}

  get id(): number | undefined {
    return this.idAt < 0 ? undefined : decimalAt(this.line.codes, this.idAt, this.line.end);
  }

  /** @param isFenceEnough Stop once the fence is known. */
  read(isFenceEnough = false): this {
    const { codes, view, nameAt, nameEnd, end } = this.line;
    const places = (this.placesByNameLength[nameEnd - nameAt] ??= unknownPlaces());
    let context: number | undefined;
    this.fence = this.ring = undefined;
    this.idAt = -1;
    for (let at = nameEnd, index = 0; index < MAX_FIELDS; index++) {
      const place = places[index]!;
      const guess = nameEnd + place.offset;
      const isThere = guess > at && guess < end && view.getInt32(guess - 3, true) === place.word;
      if (!isThere && !this.search(at + 1, place)) break;
      at = nameEnd + place.offset;
      const { field } = place;
      if (field === 'ring') return this.readRing(at + 1);
      if (field === 'fence') at = this.readFence(at + 1);
      else if (field === 'id') this.idAt = at + 1;
      else if (field === 'context') context = decimalAt(codes, at + 1, end);
      else this.fence = numberedFence(context, decimalAt(codes, at + 1, end));
      if (isFenceEnough && this.fence !== undefined) break;
    }
    return this;
  }

  /** Returns whether a wanted field follows, and notes its place. */
  private search(from: number, place: Place): boolean {
    const { codes, view, nameEnd, end } = this.line;
    for (let at = from; at < end; at++) {
      if (codes[at] !== EQUALS && codes[at] !== COLON) continue;
      const field = FIELDS_BY_TAG.get(tagBefore(codes, at));
      if (field === undefined) continue;
      place.field = field;
      place.offset = at - nameEnd;
      place.word = view.getInt32(at - 3, true);
      return true;
    }
    return false;
  }

  /** Returns where it ends. The kernel hashes pointers to 32 bits, so that many are kept. */
  private readFence(start: number): number {
    const { codes, end } = this.line;
    let pointer = 0;
    let at = start;
    for (; at < end; at++) {
      const digit = DIGIT_VALUES[codes[at]!]!;
      if (digit < 0) break;
      pointer = (pointer << 4) | digit;
    }
    if (at < end && codes[at] === COLON) {
      this.fence = numberedFence(decimalAt(codes, start, end), decimalAt(codes, at + 1, end));
      return at + 1;
    }
    if (at > start) this.fence = pointer;
    return at;
  }

  private readRing(start: number): this {
    const { line } = this;
    const { codes } = line;
    let end = start;
    while (end < line.end && codes[end] !== COMMA && codes[end] !== SPACE) end++;
    this.ring = this.rings.at(line, start, end);
    return this;
  }
}

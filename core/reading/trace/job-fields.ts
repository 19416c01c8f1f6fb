import { Code, codesOf, decimalAt } from './codes';
import type { Codes } from './codes';
import type { Ring, Rings } from './rings';
import type { TraceLine } from './trace-line';

/** Tells a fence from the others that are in flight. Numbers are far cheaper keys than strings. */
export type FenceKey = number;

/** The three characters before `end`, packed into one number. They tell these fields apart. */
function tagBefore(codes: Codes, end: number): number {
  return (codes[end - 3]! << 16) | (codes[end - 2]! << 8) | codes[end - 1]!;
}

function tag(name: string): number {
  return tagBefore(codesOf(name), name.length);
}

const FENCE = tag('fence');
const CONTEXT = tag('context');
const SEQNO = tag('seqno');
const ID = tag(' id');
const TASK = tag('task');
const RING = tag('ring');
const PIPE = tag('pipe');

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

  constructor(
    private readonly line: TraceLine,
    private readonly rings: Rings,
  ) {}

  get id(): number | undefined {
    return this.idAt < 0 ? undefined : decimalAt(this.line.codes, this.idAt, this.line.end);
  }

  read(): this {
    const { codes, end } = this.line;
    let context: number | undefined;
    this.fence = this.ring = undefined;
    this.idAt = -1;
    for (let at = this.line.nameEnd + 1; at < end; at++) {
      const code: Code = codes[at]!;
      if (code !== Code.Equals && code !== Code.Colon) continue;
      const name = tagBefore(codes, at);
      if (name === RING || name === PIPE) return this.readRing(at + 1);
      if (name === FENCE) at = this.readFence(at + 1);
      else if (name === ID || name === TASK) this.idAt = at + 1;
      else if (name === CONTEXT) context = decimalAt(codes, at + 1, end);
      else if (name === SEQNO) this.fence = numberedFence(context, decimalAt(codes, at + 1, end));
    }
    return this;
  }

  /** Returns where it ends. The kernel hashes pointers to 32 bits, so that many are kept. */
  private readFence(start: number): number {
    const { codes, end } = this.line;
    if (codes[start] === Code.OpeningBracket) return start;
    let pointer = 0;
    let at = start;
    for (; at < end; at++) {
      const code: Code = codes[at]!;
      if (code === Code.Comma || code === Code.Space) break;
      if (code === Code.Colon) {
        this.fence = numberedFence(decimalAt(codes, start, end), decimalAt(codes, at + 1, end));
        return at + 1;
      }
      // The low four bits are the value of "0" to "9", and 9 less than that of "a" to "f".
      pointer = (pointer << 4) | (((code & 0xf) + (code > Code.Nine ? 9 : 0)) & 0xf);
    }
    if (at > start) this.fence = pointer;
    return at;
  }

  private readRing(start: number): this {
    const { line } = this;
    const { codes } = line;
    let end = start;
    while (end < line.end && codes[end] !== Code.Comma && codes[end] !== Code.Space) end++;
    this.ring = this.rings.at(line, start, end);
    return this;
  }
}

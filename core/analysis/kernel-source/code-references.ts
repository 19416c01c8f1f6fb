import type { SourcePlace } from './source-place';

/** An address in a backtrace: "cma_alloc+0x18/0x5c". */
export interface Frame {
  symbol: string;
  offset: number;
  /** The function's size, by which another build's vmlinux is told from the right one. */
  size: number;
  /** The call is the instruction before such an address. */
  isReturnAddress: boolean;
  module: string | null;
}

const FRAME = /(?<![\w.])([A-Za-z_][\w.]*)\+0x([\da-f]+)\/0x([\da-f]+)(?: \[(\w+)\])?/;
const PROGRAM_COUNTER = /^\s*(?:PC is at|pc ?:|RIP:)/;
const NAMED_PLACE = /\b(?:WARNING|BUG)\b.*? (?:at )?([\w./+-]+\.[chS]):(\d+)/;

export function frameIn(text: string): Frame | null {
  const [, symbol, offset = '', size = '', module = null] = FRAME.exec(text) ?? [];
  if (!symbol) return null;
  // At offset 0 it is a function's own address, unless the one before it ends in a call.
  const isReturnAddress = offset === '0' ? /\bfrom /.test(text) : !PROGRAM_COUNTER.test(text);
  return {
    symbol,
    offset: parseInt(offset, 16),
    size: parseInt(size, 16),
    isReturnAddress,
    module,
  };
}

/** The place in "WARNING: CPU: 0 PID: 1 at mm/cma.c:12 ..." or "kernel BUG at mm/slub.c:3!". */
export function placeNamedIn(text: string): SourcePlace | null {
  const [, file, line] = NAMED_PLACE.exec(text) ?? [];
  return file ? { file, line: Number(line) } : null;
}

import type { BoardBuffer } from './board-buffer';
import type { Release } from './counted';

/** The first `bytes` of a buffer, in a process's address space. */
export interface Mapping {
  buffer: BoardBuffer;
  bytes: number;
  unmap: Release;
}

/** Writes `pattern + n` to each whole word n. */
export function fillPattern(mapping: Mapping, pattern: number): void {
  const words = wordsOf(mapping);
  for (let index = 0; index < words.length; index++) words[index] = pattern + index;
}

export function holdsPattern(mapping: Mapping, pattern: number): boolean {
  return wordsOf(mapping).every((word, index) => word === (pattern + index) >>> 0);
}

function wordsOf({ buffer, bytes }: Mapping): Uint32Array {
  return buffer.words.subarray(0, Math.floor(bytes / Uint32Array.BYTES_PER_ELEMENT));
}

import { endOf } from '#core/base/page-runs';
import type { PageRun } from '#core/formats/events/memory';

const WORD_BITS = 32;
const FULL_WORD = 0xffffffff;

/**
 * The pages handed out, from debugfs's decimal words. Null for a reading that is not whole.
 * "4294967295 3 0" → one run of 34 pages from page 0.
 */
export function parseBitmap(text: string, pages: number, pagesPerBit: number): PageRun[] | null {
  const words = text.trim().split(/\s+/);
  const isWhole = words.length === Math.ceil(pages / pagesPerBit / WORD_BITS);
  if (!isWhole || !words.every((word) => /^\d+$/.test(word))) return null;

  const runs: PageRun[] = [];
  const mark = (bit: number, bits: number) => {
    const last = runs.at(-1);
    if (last && endOf(last) === bit * pagesPerBit) last.pages += bits * pagesPerBit;
    else runs.push({ page: bit * pagesPerBit, pages: bits * pagesPerBit });
  };
  for (const [index, word] of words.map(Number).entries()) {
    if (word === FULL_WORD) mark(index * WORD_BITS, WORD_BITS);
    if (word === FULL_WORD || word === 0) continue;
    for (let bit = 0; bit < WORD_BITS; bit++) {
      if ((word >>> bit) & 1) mark(index * WORD_BITS + bit, 1);
    }
  }
  return runs;
}

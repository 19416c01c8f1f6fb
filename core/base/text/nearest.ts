/** A word that differs in more than this share of its letters is another word. */
const MAX_DIFFERENCE = 0.4;

/** The fewest letters to add, drop or change. Anything above the limit may be given as Infinity. */
function editDistance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  const row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]!;
    let least = (row[0] = i + 1);
    for (let j = 0; j < b.length; j++) {
      const changed = diagonal + (a[i] === b[j] ? 0 : 1);
      diagonal = row[j + 1]!;
      row[j + 1] = Math.min(changed, diagonal + 1, row[j]! + 1);
      least = Math.min(least, row[j + 1]!);
    }
    if (least > limit) return Infinity;
  }
  return row[b.length]!;
}

/**
 * The candidates that a misspelt word is closest to, all equally close. Empty if none is close.
 * @param letters How many letters of the word tell it from others.
 */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  letters = word.length,
): string[] {
  let limit = Math.ceil(letters * MAX_DIFFERENCE);
  let best: string[] = [];
  for (const candidate of candidates) {
    const distance = editDistance(word, candidate, limit);
    if (distance < limit) [best, limit] = [[], distance];
    if (distance === limit) best.push(candidate);
  }
  return best;
}

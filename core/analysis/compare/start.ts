import { formatCount } from '../../base/units';
import type { CaptureModel } from '../../capture/model';

/** How two runs found the default CMA area, where that bears on comparing their steps. */
export interface StartComparison {
  /** The pages held before the first step. Null where a side does not tell. */
  leftPages: number | null;
  rightPages: number | null;
  /**
   * Set where a board had no bitmap. The right side then holds this many pages more throughout,
   * and steps are compared by their changes.
   */
  offsetPages: number | null;
  remark: string;
}

/** Nothing where both sides began alike, or neither has steps that see CMA. */
export function compareStarts(
  left: CaptureModel,
  right: CaptureModel,
): StartComparison | undefined {
  const firstOffset = offsetAtFirstStep(left, right);
  if (firstOffset === null) return undefined;
  const leftPages = pagesAtStart(left);
  const rightPages = pagesAtStart(right);
  const difference = leftPages === null || rightPages === null ? null : rightPages - leftPages;

  if (lacksBitmap(left) || lacksBitmap(right)) {
    const offsetPages = difference ?? firstOffset;
    const offset = offsetPages ? ` ${describeOffset(offsetPages)} throughout.` : '';
    const remark =
      'Without a CMA bitmap it is not known which pages were held at the start, ' +
      `so changes are compared, and not totals or places.${offset}`;
    return { leftPages, rightPages, offsetPages, remark };
  }
  if (!difference) return undefined;
  const remark =
    `${describeOffset(difference)} before the first step. ` +
    'To simulate a board as it was found, use Run on both, or run with --like.';
  return { leftPages, rightPages, offsetPages: null, remark };
}

/** The default area's pages in use before anything was done. */
function pagesAtStart(model: CaptureModel): number | null {
  return model.cma.select()?.pagesAtStart ?? model.boardReport?.cmaAreas?.[0]?.heldPages ?? null;
}

function lacksBitmap(model: CaptureModel): boolean {
  return model.sources.get('cma-bitmap')?.present === false;
}

function offsetAtFirstStep(left: CaptureModel, right: CaptureModel): number | null {
  for (const [index, { cmaUsedPages }] of left.steps.entries()) {
    const other = right.steps[index]?.cmaUsedPages ?? null;
    if (cmaUsedPages !== null && other !== null) return other - cmaUsedPages;
  }
  return null;
}

function describeOffset(pages: number): string {
  const side = pages > 0 ? 'right' : 'left';
  return `The ${side} side holds ${formatCount(Math.abs(pages), 'CMA page')} more`;
}

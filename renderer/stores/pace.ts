/** Work that is repeated while a capture grows rests for this many times its own duration. */
const REST_FACTOR = 2;
/** Work that is faster than this is repeated at once. */
const QUICK_MS = 40;
/** A hidden window paints nothing. */
const MAX_PAINT_MS = 250;

/** Leaves the processor to the user's input, and to the run itself, after slow work. */
export async function restAfter(tookMs: number): Promise<void> {
  if (tookMs <= QUICK_MS) return;
  await new Promise((resolve) => setTimeout(resolve, REST_FACTOR * (tookMs - QUICK_MS)));
}

function nextPaint(): Promise<void> {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, MAX_PAINT_MS);
  });
}

/**
 * Shows values no faster than the window can paint them, and skips all but the newest. A window
 * that draws every state of a fast run falls behind, and then takes seconds to notice a click.
 */
export function atPaintingPace<Value>(show: (value: Value) => void): (value: Value) => void {
  let newest: { value: Value } | null = null;
  let isShowing = false;

  async function showNewest(): Promise<void> {
    isShowing = true;
    while (newest) {
      const startMs = performance.now();
      show(newest.value);
      newest = null;
      await nextPaint();
      await restAfter(performance.now() - startMs);
    }
    isShowing = false;
  }

  return (value) => {
    newest = { value };
    if (!isShowing) void showNewest();
  };
}

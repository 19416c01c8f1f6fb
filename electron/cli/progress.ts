import { printNote } from './output';

/** A terminal's line is redrawn. A log gets a new line, seldom. Short work shows nothing. */
const TERMINAL = { firstMs: 1000, everyMs: 250 };
const LOG = { firstMs: 2000, everyMs: 15_000 };
export const ERASE_LINE = '\r\x1b[K';

/** Does the work, and meanwhile says on the error stream how far it has come. */
export async function withProgress<Result>(
  describe: () => string,
  work: () => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  const { firstMs, everyMs } = stderr.isTTY ? TERMINAL : LOG;
  let isDrawn = false;

  function show(): void {
    timer = setTimeout(show, everyMs);
    if (!stderr.isTTY) return printNote(describe());
    // A line that wraps could not be erased.
    stderr.write(ERASE_LINE + describe().slice(0, (stderr.columns || Infinity) - 1));
    isDrawn = true;
  }

  let timer = setTimeout(show, firstMs);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
    if (isDrawn) stderr.write(ERASE_LINE);
  }
}

const MAX_FRAMES = 32;
const MAX_REPORT_LINES = 80;
const END_OF_TRACE = /---\[ |<\/TASK>|^\s*(?:Code: |task:|INFO: |Showing all locks)/;

/** "name+0x18/0x5c" in every layout, and ARM's "(name) from" and "name from". */
const FRAME = /(?<![\w.])([A-Za-z_][\w.]{0,120})(?:\+0x[\da-f]+\/0x|\) from|(?= from \w+\+0x))/g;
/** The link register is often stale, and the heading of a warning repeats its first frame. */
const NOT_A_FRAME = /^\s*(?:LR is at|lr ?:)/;
const REPORTING_FRAME =
  /^_*(?:dump_|show_stack|unwind_backtrace|v?panic$|warn|die$|report_bug|do_kernel_fault)/;

/** Adds the functions that a line of a backtrace names, innermost first. */
export function addFrames(frames: string[], text: string): void {
  if (frames.length >= MAX_FRAMES || NOT_A_FRAME.test(text)) return;
  for (const [, name = ''] of text.matchAll(FRAME)) {
    if (!REPORTING_FRAME.test(name) && !frames.includes(name)) frames.push(name);
  }
}

export function framesOf(lines: { text: string }[]): string[] {
  const frames: string[] = [];
  for (const { text } of lines) addFrames(frames, text);
  return frames;
}

/** Collects the frames of the first backtrace in the lines that follow a report's heading. */
export class Backtrace {
  readonly frames: string[] = [];
  private linesLeft = MAX_REPORT_LINES;

  /** @returns Whether the backtrace may go on. */
  addLine(text: string): boolean {
    if (this.linesLeft <= 0) return false;
    this.linesLeft = this.frames.length > 1 && END_OF_TRACE.test(text) ? 0 : this.linesLeft - 1;
    if (this.linesLeft > 0) addFrames(this.frames, text);
    return this.linesLeft > 0;
  }
}

/** "Backtrace: a < b < c" */
export function describeFrames(frames: string[], shown: number): { text: string } {
  return { text: `Backtrace: ${frames.slice(0, shown).join(' < ')}` };
}

import { DEFAULT_BAUD } from '../../formats/line-settings';
import type { ConsoleProblem } from './status';

/** Longer than the burst of noise with which a board powers up. */
const WINDOW_BYTES = 64;
const GARBLED_SHARE = 0.25;
const READABLE_SHARE = 0.05;
/** Only the end of a large read is judged, so that the cost does not grow with the rate. */
const MAX_JUDGED_BYTES = 4 * WINDOW_BYTES;

/** Bell to carriage return, escape, and the separators that frame a serial shell's output. */
const TEXT_CONTROLS = new Set([7, 8, 9, 10, 12, 13, 0x1b, 0x1c, 0x1d, 0x1e, 0x1f]);

/** Text that is sampled at the wrong rate turns into control bytes and broken UTF-8. */
export class WrongBaudDetector {
  /** Stays as it is until a whole window of bytes clearly says otherwise. */
  isGarbled = false;
  private seenBytes = 0;
  private strangeBytes = 0;
  private characterBytes = 0;
  private awaitedBytes = 0;

  feed(bytes: Uint8Array): void {
    for (const byte of bytes.subarray(-MAX_JUDGED_BYTES)) {
      this.judge(byte);
      if (++this.seenBytes < WINDOW_BYTES) continue;
      const share = this.strangeBytes / this.seenBytes;
      if (share >= GARBLED_SHARE) this.isGarbled = true;
      if (share <= READABLE_SHARE) this.isGarbled = false;
      this.seenBytes = this.strangeBytes = 0;
    }
  }

  private judge(byte: number): void {
    const isContinuation = byte >= 0x80 && byte < 0xc0;
    if (this.awaitedBytes > 0 && isContinuation) {
      this.characterBytes++;
      this.awaitedBytes--;
      return;
    }
    if (this.awaitedBytes > 0) this.strangeBytes += this.characterBytes;
    this.characterBytes = 1;
    this.awaitedBytes = continuationsAfter(byte);
    const isText = (byte >= 0x20 && byte < 0x7f) || TEXT_CONTROLS.has(byte);
    if (!isText && this.awaitedBytes === 0) this.strangeBytes++;
  }
}

function continuationsAfter(byte: number): number {
  if (byte < 0xc2 || byte > 0xf4) return 0;
  if (byte < 0xe0) return 1;
  return byte < 0xf0 ? 2 : 3;
}

export function wrongBaudProblem(baud: number): ConsoleProblem {
  const advice =
    baud === DEFAULT_BAUD
      ? "Try the rate in the board's console= argument"
      : `Try ${DEFAULT_BAUD}, which Exynos boards use`;
  return {
    code: 'wrong-baud',
    cause: `What arrives is not text, so the baud rate of ${baud} is probably wrong.`,
    remedy: `${advice}, and check the cable's ground and voltage.`,
  };
}

import { setTimeout as sleep } from 'node:timers/promises';

export interface Pace {
  /** How many bytes go out together. */
  burstBytes: number;
  burstDelayMs: number;
  /** Time for the board to act on a line, during which a boot loader does not read its UART. */
  lineDelayMs: number;
}

export interface PasteOptions extends Partial<Pace> {
  signal?: AbortSignal;
  onProgress?: (sentBytes: number, totalBytes: number) => void;
}

/** The receive FIFO of an Exynos console UART holds 16 bytes; a burst fills half of it. */
const DEFAULT_PACE: Pace = { burstBytes: 8, burstDelayMs: 2, lineDelayMs: 20 };

const LINE_ENDS = [0x0a, 0x0d];

export async function writePaced(
  write: (bytes: Uint8Array) => Promise<void>,
  content: Uint8Array | string,
  options: PasteOptions = {},
): Promise<void> {
  const {
    burstBytes = DEFAULT_PACE.burstBytes,
    burstDelayMs = DEFAULT_PACE.burstDelayMs,
    lineDelayMs = DEFAULT_PACE.lineDelayMs,
    signal,
  } = options;
  const bytes = Buffer.from(content);
  for (let sent = 0; sent < bytes.length;) {
    signal?.throwIfAborted();
    const next = bytes.subarray(sent, sent + Math.max(1, burstBytes));
    const lineEnd = next.findIndex((byte) => LINE_ENDS.includes(byte));
    const burst = lineEnd < 0 ? next : next.subarray(0, lineEnd + 1);
    await write(burst);
    sent += burst.length;
    options.onProgress?.(sent, bytes.length);
    if (sent < bytes.length) await sleep(lineEnd < 0 ? burstDelayMs : lineDelayMs);
  }
}

import { CARRIAGE_RETURN, LINE_FEED } from '../../base/text/codes';
import { MS_PER_SECOND } from '../../base/units';

export const TIMESTAMP_MODES = ['off', 'first-byte', 'delta'] as const;

export type TimestampMode = (typeof TIMESTAMP_MODES)[number];

/** The host's local time of day: "14:03:07.250" */
function formatTimeOfDay(hostTimeMs: number): string {
  const time = new Date(hostTimeMs);
  const clock = [time.getHours(), time.getMinutes(), time.getSeconds()];
  const fraction = String(time.getMilliseconds()).padStart(3, '0');
  return `${clock.map((part) => String(part).padStart(2, '0')).join(':')}.${fraction}`;
}

/** 1250 → "+1.250". A host clock that was set back gives zero. */
function formatDelta(elapsedMs: number): string {
  return `+${(Math.max(0, elapsedMs) / MS_PER_SECOND).toFixed(3)}`;
}

/**
 * Puts before each line the time at which its first byte arrived, or the time since the line
 * before. It works on bytes, so split or invalid UTF-8 passes through unchanged.
 */
export class LineStamper {
  private atLineStart = true;
  private lastLineMs: number | null = null;

  constructor(public mode: TimestampMode) {}

  /** Returns stamps as strings, among slices of the input, in the order in which to show them. */
  stamp(bytes: Uint8Array, hostTimeMs: number): (string | Uint8Array)[] {
    if (this.mode === 'off') {
      this.atLineStart = bytes.at(-1) === LINE_FEED;
      this.lastLineMs = hostTimeMs;
      return [bytes];
    }
    const parts: (string | Uint8Array)[] = [];
    for (let start = 0; start < bytes.length;) {
      let end = start + 1;
      // After the LF CR that some boot loaders print, a stamp before the CR would be overwritten.
      if (!this.atLineStart || bytes[start] !== CARRIAGE_RETURN) {
        if (this.atLineStart) parts.push(this.nextStamp(hostTimeMs));
        const lineFeed = bytes.indexOf(LINE_FEED, start);
        this.atLineStart = lineFeed >= 0;
        end = this.atLineStart ? lineFeed + 1 : bytes.length;
      }
      parts.push(bytes.subarray(start, end));
      start = end;
    }
    return parts;
  }

  private nextStamp(hostTimeMs: number): string {
    const elapsedMs = hostTimeMs - (this.lastLineMs ?? hostTimeMs);
    this.lastLineMs = hostTimeMs;
    return `[${this.mode === 'delta' ? formatDelta(elapsedMs) : formatTimeOfDay(hostTimeMs)}] `;
  }
}

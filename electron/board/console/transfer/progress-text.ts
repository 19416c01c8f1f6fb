import { formatBytes, MS_PER_SECOND } from '#core/base/units';

const SECONDS_PER_MINUTE = 60;
/** Before this, the rate is mostly that of the handshake. */
const FIRST_ESTIMATE_MS = 2000;
const REPORT_INTERVAL_MS = 250;

/**
 * Turns a transfer's byte counts into "1 MiB of 5 MiB, 11 KiB/s, 7 min left", a few times a second.
 * One such listener can follow several transfers in turn.
 */
export function describingProgress(onText: (text: string, fraction: number) => void) {
  let startMs = 0;
  let reportedMs = 0;
  return (sentBytes: number, totalBytes: number): void => {
    const nowMs = performance.now();
    if (sentBytes === 0) startMs = nowMs;
    else if (nowMs - reportedMs < REPORT_INTERVAL_MS) return;
    reportedMs = nowMs;

    const parts = [`${formatBytes(sentBytes)} of ${formatBytes(totalBytes)}`];
    if (nowMs - startMs >= FIRST_ESTIMATE_MS) {
      const bytesPerSecond = Math.ceil((sentBytes * MS_PER_SECOND) / (nowMs - startMs));
      const secondsLeft = (totalBytes - sentBytes) / bytesPerSecond;
      parts.push(`${formatBytes(bytesPerSecond)}/s`, `${roughly(secondsLeft)} left`);
    }
    onText(parts.join(', '), sentBytes / totalBytes);
  };
}

function roughly(seconds: number): string {
  if (seconds < 2 * SECONDS_PER_MINUTE) return `${Math.ceil(seconds)} s`;
  return `${Math.round(seconds / SECONDS_PER_MINUTE)} min`;
}

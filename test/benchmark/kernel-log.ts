import { deepStrictEqual } from 'node:assert';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { US_PER_SECOND } from '#core/base/units';
import { recordedLines } from '#test/support/planted-boots';
import { besideMawk } from './support/beside-mawk';

const LINES = 1_000_000;
const LINES_PER_FAILURE = 10_000;
/** Thousands of boots cost more, since one line in seven is an event and each boot is followed. */
const LIMITS = { uptime: 5, boots: 6 };
const FAILURE = 'cma: cma_alloc: reserved: alloc failed, req-size: 2025 pages, ret: -12';

/** What a board that is up prints. Numbers change from line to line, and one in ten is an error. */
const MESSAGES: ((n: number) => string)[] = [
  (n) => `usb 1-2: new high-speed USB device number ${n % 127} using exynos-ehci`,
  (n) =>
    `[drm:drm_ioctl] comm="player" pid=${400 + (n % 50)}, dev=0xe200, auth=1, DRM_IOCTL_MODE_ATOMIC`,
  (n) => `smsc95xx 1-2:1.0 eth0: link up, 100Mbps, full-duplex, lpa 0x${(n % 65536).toString(16)}`,
  (n) => `audit: type=1400 apparmor="STATUS" operation="profile_load" pid=${n}`,
  (n) => `mmc_host mmc1: Bus speed (slot 0) = 50000000Hz (slot req ${n}Hz, div = 0)`,
  () => 'EXT4-fs (mmcblk0p2): re-mounted. Quota mode: disabled.',
  (n) => `wlan0: authenticate with 02:00:00:00:00:${n % 99}`,
  (n) => `s5p-mfc 13400000.codec: decoded frame ${n}, ${n % 9000} bytes`,
  (n) => `devfreq 13000000.gpu: frequency set to ${160 + (n % 3) * 53} MHz`,
  (n) => `acme-ts 1-0048: failed to read report ${n % 200}: -6`,
];

function writeLog(path: string, lineAt: (index: number) => string): void {
  const file = openSync(path, 'w');
  for (let start = 0; start < LINES; start += LINES_PER_FAILURE) {
    const lines = Array.from({ length: LINES_PER_FAILURE }, (_, index) => lineAt(start + index));
    writeSync(file, `${lines.join('\n')}\n`);
  }
  closeSync(file);
}

function lineOfUptime(index: number): string {
  const seconds = ((index * 1234) / US_PER_SECOND + 100).toFixed(6).padStart(12);
  const text = index % LINES_PER_FAILURE ? MESSAGES[index % MESSAGES.length](index) : FAILURE;
  return `[${seconds}] ${text}`;
}

export default function benchmarkKernelLog() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-log-'));
  const path = join(folder, 'kernel.log');
  try {
    writeLog(path, lineOfUptime);
    const uptime = besideMawk(
      'analyze, a million lines of a running kernel',
      path,
      LIMITS.uptime,
      (result) => {
        deepStrictEqual(result.cmaFailures.length, LINES / LINES_PER_FAILURE);
        deepStrictEqual(result.errorLines[0].count, LINES / MESSAGES.length);
      },
    );

    const boot = recordedLines('healthy-gpu-board');
    writeLog(path, (index) => boot[index % boot.length]);
    const boots = besideMawk('analyze, a million lines of boots', path, LIMITS.boots, (result) => {
      deepStrictEqual(result.boots.at(-1).number, Math.ceil(LINES / boot.length));
    });
    return [uptime, boots];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

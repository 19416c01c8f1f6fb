import { expect, it } from 'vitest';
import { WrongBaudDetector } from '#core/reading/console/wrong-baud';

const BOOT_TEXT =
  '[    0.000000] cma: Reserved 96 MiB at 0x7a000000\r\nStarting kernel ...\r\n'.repeat(40);

/** What a UART at one rate makes of 8N1 text that is sent at another. */
function resample(text, sentBaud, readBaud) {
  const dataBits = (byte) => Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1);
  const bits = [...Buffer.from(text)].flatMap((byte) => [0, ...dataBits(byte), 1]);
  const bitTime = sentBaud / readBaud;
  const level = (time) => bits[Math.floor(time)] ?? 1;
  const bytes = [];
  for (let edge = 0; edge < bits.length; edge++) {
    if (level(edge) === 1 || level(edge - 1) === 0) continue;
    const sampled = dataBits(0).map((_, bit) => level(edge + (bit + 1.5) * bitTime) << bit);
    bytes.push(sampled.reduce((sum, bit) => sum + bit));
    edge += Math.floor(9.5 * bitTime);
  }
  return Uint8Array.from(bytes);
}

function isGarbled(...reads) {
  const detector = new WrongBaudDetector();
  for (const bytes of reads) detector.feed(bytes);
  return detector.isGarbled;
}

it.for([9600, 19200, 38400, 57600, 230400, 921600])('notices 115200 read at %i', (baud) => {
  expect(isGarbled(resample(BOOT_TEXT, 115200, baud))).toBe(true);
});

it('takes text in any script, colours and a burst of noise for what they are', () => {
  expect(isGarbled(resample(BOOT_TEXT, 115200, 115200))).toBe(false);
  expect(isGarbled(Buffer.from('\x1b[32m─┤ 부팅 중 ├─\x1b[0m\r\n'.repeat(20)))).toBe(false);
  expect(isGarbled(Buffer.alloc(12, 0xff), Buffer.from(BOOT_TEXT.slice(0, 60)))).toBe(false);
});

it('withdraws the warning once text arrives', () => {
  expect(isGarbled(Buffer.alloc(200), Buffer.from(BOOT_TEXT))).toBe(false);
});

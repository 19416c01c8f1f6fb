import { expect, test } from 'vitest';
import { ConsoleParser } from '#core/reading/console/console-parser';

const RESERVED = '[    0.000000] cma: Reserved 96 MiB at 0x7a000000\r\n';
const BOOT = [
  [0, 'U-Boot 2013.01 (Jan 01 2013) for ORIGEN\r\n'],
  [3000, 'Starting kernel ...\r\n'],
  [4000, `[    0.000000] Booting Linux on physical CPU 0x900\r\n${RESERVED}`],
  [4100, '[    1.500000] Run /sbin/init as init process\r\n'],
  [5000, 'origen login: '],
];

/** Each entry is a time on the host in milliseconds, and what arrived then. */
function parse(entries) {
  const events = [];
  const parser = new ConsoleParser(0, (event) => events.push(event));
  let line = 1;
  for (const [hostTimeMs, text] of entries) {
    parser.push(text, hostTimeMs, line);
    line += text.split('\n').length - 1;
    parser.pause();
  }
  const of = (type) => events.filter((event) => event.type === type);
  return { parser, events, of };
}

test("a boot loader's lines go by the host's clock, and the kernel's keep their distances", () => {
  const again = BOOT.map(([timeMs, text]) => [timeMs + 60_000, text]);
  const { of } = parse([...BOOT, [59_000, '\r\n'], ...again]);
  const stages = of('boot.stage').map(({ stage, timeUs }) => `${stage} ${timeUs / 1e6}`);
  expect(stages).toEqual([
    ...['u-boot 0', 'handover 3', 'kernel 4', 'init 5.5', 'login 6.4'],
    ...['u-boot 61.4', 'handover 64.4', 'kernel 65.4', 'init 66.9', 'login 67.8'],
  ]);
  expect(of('cma.area').map(({ line }) => line)).toEqual([4, 10]);
  expect(of('log.line').filter(({ text }) => text === 'origen login:')).toHaveLength(2);
});

test('time goes on when a kernel restarts with no boot loader in sight', () => {
  const { of } = parse([
    [1000, '[  500.000000] old\n'],
    [9000, '[    0.000000] new\n[    0.250000] newer\n'],
  ]);
  expect(of('log.line').map(({ timeUs }) => timeUs)).toEqual([1e6, 9e6, 9.25e6]);
});

test('dmesg reports only what is news, and does not move the clock', () => {
  const failure = '[  900.000000] cma: cma_alloc: alloc failed, req-size: 16 pages, ret: -12\r\n';
  const listing = `root\r\n/ # dmesg\r\n${BOOT[2][1]}${failure}/ # `;
  const { of, events } = parse([...BOOT, [20_000, listing]]);
  expect([of('cma.area').length, of('cma.alloc').length]).toEqual([1, 1]);
  expect(of('boot.stage').filter(({ stage }) => stage === 'kernel')).toHaveLength(1);
  expect(events.at(-1).timeUs).toBe(21.4e6);
});

test('a pause in mid-line cuts nothing, but a boot that hangs there shows its last words', () => {
  const { parser, of } = parse([
    BOOT[0],
    [100, '[    0.000000] cma: Reserved 96 MiB at 0x7a'],
    [400, '000000\nUncompressing Linux...'],
  ]);
  expect(of('cma.area')).toMatchObject([{ basePfn: 0x7a000 }]);
  parser.stall();
  expect(of('log.line').at(-1).text).toBe('Uncompressing Linux...');
});

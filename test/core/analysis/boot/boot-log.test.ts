import { expect, test } from 'vitest';
import { compareBoots, defaultPair } from '#core/analysis/boot/compare-boots';
import {
  bootsOf,
  diagnose,
  findingsOfLog,
  kinds,
  verdicts,
} from '#test/core/analysis/diagnosis/support';
import { parse } from '#test/core/reading/support';
import { GOOD_BOOT, kernelStart, LOADER, oopsAt, ROOTLESS_BOOT } from './boot-logs';

const panicAt = (seconds, message) => `[${seconds}.000000] Kernel panic - not syncing: ${message}`;
const WITHOUT_LOGIN = GOOD_BOOT.slice(0, -1);
const textsOf = ({ lines }) => lines.map(({ text }) => text);

test('a good boot has stages, silences, probes and facts, and no finding', () => {
  const [boot] = bootsOf(...GOOD_BOOT);
  expect(boot.stages.map(({ stage, durationUs }) => [stage, durationUs])).toEqual([
    ['u-boot', null],
    ['autoboot', null],
    ['load', null],
    ['handover', null],
    ['kernel', 200_000],
    ['drivers', 900_000],
    ['root', 2_700_000],
    ['init', null],
    ['login', null],
  ]);
  expect(boot.silences[0]).toMatchObject({ durationUs: 2_500_000, before: { line: 12 } });
  expect(boot.probes).toMatchObject([{ device: '12c10000.mixer', outcome: 'deferred' }]);
  expect(boot.facts).toMatchObject({ kernel: '6.1.20', cma: '96 MiB at 0x7a000000' });
  expect(boot.verdict.outcome).toBe('completed');
  expect(findingsOfLog(...GOOD_BOOT)).toEqual([]);
});

test("a terminal's stamps time the boot loader, and the kernel's clock carries on from them", () => {
  const stamped = LOADER.map((text, second) => `[09:15:0${second}.000] ${text}`);
  const [boot] = bootsOf(...stamped, ...kernelStart());
  expect(boot.stages.map(({ durationUs }) => durationUs)).toEqual([
    1e6,
    1e6,
    1e6,
    null,
    200_000,
    null,
  ]);
  expect(boot.durationUs).toBe(3_200_000);
});

test('the hours of dmesg after init are no silence of the boot', () => {
  const [boot] = bootsOf(...WITHOUT_LOGIN, '[ 7200.000000] usb 1-2: new high-speed USB device');
  expect(boot.durationUs).toBe(3_800_000);
});

test.each([
  ['an excerpt', [...LOADER, ...kernelStart()], []],
  ['a prompt of U-Boot', [...LOADER.slice(0, 2), 'ORIGEN # printenv'], []],
  [
    'a complaint of a debugging option',
    [
      ...kernelStart(),
      '[    1.000000] BUG: sleeping function called from invalid context at mm/slab.h:421',
    ],
    ['crash.warning'],
  ],
  ['silence after the handover', LOADER, ['boot.silent-kernel']],
  [
    'a bad image',
    [...LOADER.slice(0, 2), 'Wrong Image Format for bootm command', 'ORIGEN #'],
    ['boot.loader-error'],
  ],
  [
    'a wrong machine',
    [...LOADER, 'Error: unrecognized/unsupported machine ID (r1 = 0x00000d7f).'],
    ['boot.loader-error'],
  ],
  ['no root device', ROOTLESS_BOOT, ['probe.failed', 'boot.no-root', 'probe.pending']],
  [
    'a last line that is a known trap',
    [...kernelStart(), '[    2.000000] clk: Disabling unused clocks'],
    ['boot.unused-resources'],
  ],
  ['a reset', [...LOADER, ...kernelStart(), LOADER[0]], ['boot.reset']],
  [
    'an oops that it outlives',
    [...kernelStart(), ...oopsAt(1), ...GOOD_BOOT.slice(-3)],
    ['crash.oops'],
  ],
  ['a panic after login', [...GOOD_BOOT, panicAt(9, 'sysrq triggered crash')], ['crash.panic']],
  [
    'a panic long after init',
    [...WITHOUT_LOGIN, ...oopsAt(900), panicAt(900, 'Fatal exception')],
    ['crash.panic'],
  ],
  [
    'an init that exits',
    [...WITHOUT_LOGIN, panicAt(4, 'Attempted to kill init!')],
    ['boot.crashed'],
  ],
])('a log with %s', (_, lines, expected) => {
  expect(kinds(findingsOfLog(...lines))).toEqual(expected);
});

test('the first error is set apart from what followed, and from what merely came before', () => {
  const noise = '[    0.300000] exynos-pmu: failed to get clkout';
  const lines = [
    ...kernelStart(),
    noise,
    ...oopsAt(1),
    ...oopsAt(2),
    panicAt(2, 'Fatal exception'),
  ];
  expect(bootsOf(...lines)[0].verdict).toMatchObject({
    outcome: 'stopped',
    firstError: { line: 7 },
    followed: [{ line: 13 }, { line: 19 }],
    otherErrors: [{ line: 6 }],
  });
  const findings = findingsOfLog(...lines);
  expect(verdicts(findings)).toEqual([
    'error boot.crashed certain',
    'info log.other-errors possible',
  ]);
  expect(findings[0].evidence[1].text).toBe('Backtrace: panel_enable < panel_probe');
});

test('a root that cannot be mounted is traced to the line before the panic', () => {
  const complaint =
    '[    3.000000] VFS: Cannot open root device "mmcblk0p2" or unknown-block(0,0): error -6';
  const [boot] = bootsOf(
    ...kernelStart(),
    complaint,
    panicAt(3, 'VFS: Unable to mount root fs on unknown-block(0,0)'),
  );
  expect(boot.verdict.firstError.line).toBe(6);
});

test('a board that is still printing has not stopped', () => {
  expect(diagnose(parse(LOADER)).findings(true)).toEqual([]);
  expect(kinds(diagnose(parse([...LOADER, LOADER[0]])).findings(true))).toEqual([
    'boot.silent-kernel',
  ]);
});

test('a boot loop is one finding, and does not push out the last good boot', () => {
  const lines = [...GOOD_BOOT, ...Array(80).fill(LOADER).flat()];
  const { baseline, subject } = defaultPair(bootsOf(...lines).map((boot) => ({ boot })));
  expect([baseline.boot.number, subject.boot.number]).toEqual([1, 81]);
  expect(kinds(findingsOfLog(...lines))).toEqual(['boot.silent-kernel']);
});

test('a comparison shows what changed, and ignores volatile numbers', () => {
  const comparison = compareBoots(...bootsOf(...GOOD_BOOT, ...ROOTLESS_BOOT));
  expect(comparison.facts.map(({ name }) => name)).toEqual(['Kernel', 'CMA', 'Command line']);
  expect(comparison.probes).toEqual([
    { name: '12c10000.mixer', before: 'deferred', after: 'pending' },
    { name: '12530000.mmc', before: null, after: 'failed (ENOENT)' },
  ]);
  expect(comparison.stages).toContainEqual({
    stage: 'drivers',
    beforeUs: 900_000,
    afterUs: 1_100_000,
  });
  expect(comparison.appeared.total).toBe(2);
  expect(textsOf(comparison.vanished)).toEqual([expect.stringContaining('SDHCI controller')]);
  expect(textsOf(comparison.notReached)[0]).toBe('mmcblk0: p1 p2');
});

test('numbers that name a device or an error are not volatile', () => {
  const boot = (text) => bootsOf(...kernelStart(), `[    1.000000] ${text}`)[0];
  const changes = (before, after) => compareBoots(boot(before), boot(after)).appeared.total;
  expect(changes('mmc0: new card at address aaaa', 'mmc0: new card at address 59b4')).toBe(0);
  expect(changes('mmc0: new card', 'mmc1: new card')).toBe(1);
  expect(changes('fimc 11800000.fimc: ready', 'fimc 11810000.fimc: ready')).toBe(1);
  expect(changes('phy: error -22', 'phy: error -5')).toBe(1);
});

test("a panic's backtrace leaves out the other CPUs'", () => {
  const dump = [
    ' panic from hang_check+0x10/0x5c',
    ' hang_check from kthread+0x10/0x5c',
    'CPU0: stopping',
    ' do_handle_IPI from ipi_handler+0x18/0x20',
  ];
  const [finding] = findingsOfLog(
    panicAt(90, 'hung task'),
    ...dump.map((text) => `[90.100000] ${text}`),
  );
  expect(finding.evidence[1].text).toBe('Backtrace: hang_check < kthread');
});

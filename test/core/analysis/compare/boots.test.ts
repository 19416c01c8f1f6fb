import { expect, test } from 'vitest';
import { GOOD_BOOT, LOADER } from '#test/core/analysis/boot/boot-logs';
import { recordedLines } from '#test/support/planted-boots';
import { compareLogs, failures } from './support';

const HEALTHY = recordedLines('healthy-gpu-board');
const without = (pattern) => HEALTHY.filter((line) => !pattern.test(line));
const printing = (texts) =>
  GOOD_BOOT.toSpliced(10, 0, ...texts.map((text) => `[    0.950000] ${text}`));
const lostOf = (left, right) => compareLogs(left, right).boots.lost.map(({ device }) => device);

test.each([
  ['13000000.gpu', without(/lima/)],
  ['13000000.gpu', without(/Initialized lima/)],
  ['13000000.gpu', recordedLines('gpu-without-clocks')],
  ['13000000.gpu', recordedLines('gpu-without-interrupts')],
  ['12800000.g2d', without(/g2d/)],
  ['5000000.ethernet', without(/ eth0: /)],
  ['13820000.serial', without(/ttySAC2/)],
])('a recorded boot that lost %s fails, and the reverse is a gain (%#)', (device, lines) => {
  expect(failures(compareLogs(HEALTHY, lines))).toEqual({
    'devices lost': `${device} (limit 0, set by "lostDevices")`,
  });
  expect(compareLogs(HEALTHY, lines, { lostDevices: 1 }).passed).toBe(true);
  const { passed, checks } = compareLogs(lines, HEALTHY);
  expect(passed).toBe(true);
  expect(checks).toContainEqual(
    expect.objectContaining({ name: 'devices gained', detail: device }),
  );
});

const MFC = 's5p-mfc 13400000.codec: decoder registered as /dev/video0';
const MFC_DEFERS = 'platform 13400000.codec: Driver s5p-mfc requests probe deferral';
const card = (host, type = 'SDHC') => `mmc${host}: new high speed ${type} card at address 0001`;
const usb = (port) => `usb ${port}: New USB device found, idVendor=0424, idProduct=9730`;

test.each([
  [[MFC], [], '13400000.codec'],
  [[MFC], ['platform 13400000.codec: Adding to iommu group 1'], '13400000.codec'],
  [[MFC], ['s5p-mfc 13400000.codec: ignoring dependency for device'], '13400000.codec'],
  [[MFC], [MFC, MFC_DEFERS], '13400000.codec'],
  [[MFC], [MFC, 's5p-mfc: probe of 13400000.codec failed with error -19'], '13400000.codec'],
  [[], ['exynos-tmu: probe of 100c0000.tmu failed with error -22'], '100c0000.tmu'],
  [['max8997 0-0066: registered as rtc0'], [], '0-0066'],
  [['input: gpio-keys as /devices/platform/gpio-keys/input/input0'], [], 'gpio-keys'],
  [[card(0), card(1, 'SDIO')], [card(0)], 'SDIO card'],
  [[card(0), card(1)], [card(1), card(1)], 'SD card number 2'],
  [[usb('1-2')], [], 'USB device idVendor=0424, idProduct=9730'],
])('%j against %j loses %s', (before, after, device) => {
  expect(lostOf(printing(before), printing(after))).toEqual([device]);
});

test.each([
  [
    [card(0), card(1, 'MMC'), usb('1-2')],
    [usb('2-2'), card(0, 'MMC'), card(2, 'SDXC')],
  ],
  [['max8997 0-0066: registered as rtc0'], ['max8997 7-0066: registered as rtc1']],
  [['s3c-sdhci 12510000.sdhci: clock source 2'], ['s3c-sdhci 12510000.mmc: clock source 2']],
  [[MFC], [MFC, MFC_DEFERS, MFC]],
  [[], [MFC_DEFERS]],
  [['samsung-uart 13800000.serial: DMA RX channel request failed'], []],
])('%j and %j are the same board', (one, other) => {
  expect(failures(compareLogs(printing(one), printing(other)))).toEqual({});
  expect(failures(compareLogs(printing(other), printing(one)))).toEqual({});
});

test('a module counts on either side of the login prompt, where the log goes on as long', () => {
  const late = [...GOOD_BOOT, `[   40.000000] ${MFC}`];
  expect(lostOf(printing([MFC]), late)).toEqual([]);
  expect(lostOf(late, GOOD_BOOT)).toEqual([]);
  expect(lostOf(late, [...GOOD_BOOT, '[   60.000000] random: crng init done'])).toHaveLength(1);
});

test('a loss in an earlier boot counts, unless the reference has it too', () => {
  const flaky = [...GOOD_BOOT, ...printing([MFC])];
  expect(Object.keys(failures(compareLogs(printing([MFC]), flaky)))).toEqual(['devices lost']);
  expect(compareLogs(flaky, flaky).passed).toBe(true);
});

test.each([
  ['among the drivers', GOOD_BOOT.slice(0, -5)],
  ['before its login prompt', GOOD_BOOT.slice(0, -1)],
  ['in a second boot', [...GOOD_BOOT, ...GOOD_BOOT.slice(0, -5)]],
  ['to lines that show no boot', ['[   60.000000] random: crng init done']],
])('a log that is cut short %s does not agree', (_where, lines) => {
  expect(compareLogs(GOOD_BOOT, lines)).toMatchObject({
    passed: false,
    summary: expect.stringContaining('cannot be shown to agree'),
  });
  expect(compareLogs(GOOD_BOOT, lines, { allowUnfinished: true }).passed).toBe(true);
});

test('text that is no log agrees with nothing', () => {
  expect(compareLogs(['Dear list,'], ['Dear list,']).passed).toBe(false);
});

test('dmesg agrees with the console, and so does a log that ends after a reboot', () => {
  expect(compareLogs(GOOD_BOOT, GOOD_BOOT.slice(LOADER.length, -1)).passed).toBe(true);
  expect(compareLogs(GOOD_BOOT, [...GOOD_BOOT, LOADER[0]]).passed).toBe(true);
});

test('reserved regions that overlap fail, and the node is named', () => {
  const overlap = [
    'OF: reserved mem: OVERLAP DETECTED!',
    'logo@60000000 (0x60000000--0x61000000) overlaps with linux,cma (0x60800000--0x64800000)',
  ];
  expect(failures(compareLogs(GOOD_BOOT, printing(overlap)))).toEqual({
    'other errors': expect.stringContaining('memory.reserved-overlap (logo@60000000)'),
  });
});

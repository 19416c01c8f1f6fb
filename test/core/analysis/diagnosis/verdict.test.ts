import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GOOD_BOOT, kernelStart, LOADER, oopsAt } from '#test/core/analysis/boot/boot-logs';
import { parse, SEED } from '#test/core/reading/support';
import { at, diagnose, findingsOfLog, kinds, textsOf, verdicts } from './support';

const conclude = (...lines) => diagnose(parse(lines)).conclude();
const duringBoot = (...texts) => GOOD_BOOT.toSpliced(10, 0, ...at(0.95, ...texts));
const CARD = 'mmc1: new high speed SDHC card at address 0007';

test.each([
  ['a good boot', GOOD_BOOT, 'clear'],
  ['a boot that is not seen to finish', kernelStart(), 'inconclusive'],
  ['text that is no log', ['Dear all,', 'here is the picture.'], 'inconclusive'],
  ['an error of an unknown kind', at(90, 'acme 1-0044: calibration failed'), 'unexplained'],
  [
    'an unknown error in a good boot',
    duringBoot('acme 1-0044: no eeprom, cannot trim'),
    'unexplained',
  ],
  [
    'missing firmware in a good boot',
    duringBoot('a: Direct firmware load for a.bin failed'),
    'clear',
  ],
  ['a remark in a good boot', duringBoot('acme 1-0044: trim not found, using default'), 'clear'],
  [
    'the same remark at run time',
    at(90, 'acme 1-0044: trim not found, using default'),
    'unexplained',
  ],
  ['a mishap in a good boot', duringBoot('acme 1-0044: lost 3 samples'), 'unexplained'],
  ['a bare errno in a good boot', duringBoot('acme 1-0044: trim: -22'), 'unexplained'],
  ['a timeout that falls back', duringBoot('acme 1-0044: timeout, falling back'), 'unexplained'],
  [
    'a lookup that may have been deferred',
    duringBoot('acme 1-0044: failed to get clock'),
    'inconclusive',
  ],
  [
    'a lookup that was deferred',
    duringBoot(
      'acme 1-0044: failed to get clock',
      'i2c 1-0044: Driver acme requests probe deferral',
    ),
    'clear',
  ],
  ['a lookup that failed for good', duringBoot('acme 1-0044: failed to get clock: -2'), 'problem'],
  [
    'an error that U-Boot got over',
    GOOD_BOOT.toSpliced(1, 0, 'MMC 1: response timeout error'),
    'clear',
  ],
  [
    'the search for a card',
    duringBoot(...Array(4).fill('mmc1: cmd 52 response timeout'), CARD),
    'clear',
  ],
  [
    'a card that took two tries',
    duringBoot('mmc1: error -110 whilst initialising SD card', CARD),
    'clear',
  ],
  [
    'timeouts after the card was found',
    duringBoot(CARD, 'mmc1: cmd 18 response timeout'),
    'unexplained',
  ],
  ['timeouts of another slot', duringBoot('mmc2: cmd 52 response timeout', CARD), 'unexplained'],
  ['an unknown error before a card', duringBoot('mmc1: FIFO corrupted', CARD), 'unexplained'],
  [
    'a dependency that a device did without',
    duringBoot(
      'exynos4-fb 11c00000.fimd: deferred probe timeout, ignoring dependency',
      'exynos-drm exynos-drm: bound 11c00000.fimd (ops fimd_ops)',
    ),
    'clear',
  ],
  [
    'a supplier that came late',
    duringBoot(
      'platform 13000000.gpu: deferred probe pending',
      '[drm] Initialized lima 1.1.0 for 13000000.gpu on minor 1',
    ),
    'clear',
  ],
  ['unused power domains that stay on', duringBoot('Power domain TV disable failed'), 'clear'],
  ['an oops', oopsAt(90), 'problem'],
])('the verdict on %s', (_, lines, outcome) => {
  const { verdict } = conclude(...lines);
  expect(verdict.outcome).toBe(outcome);
  expect(verdict.summary.startsWith('No problem was found in')).toBe(outcome === 'clear');
});

test('the verdict says what was read, and what was not', () => {
  expect(conclude(...GOOD_BOOT).verdict).toMatchObject({
    read: ['16 lines of log'],
    notRead: [expect.stringMatching(/^log levels/)],
  });
  expect(conclude('a', 'b').verdict).toMatchObject({
    read: [],
    notRead: [expect.stringMatching(/^2 lines of other/)],
  });
});

describe('error lines that no rule explains', () => {
  test('are grouped by device, with the gravest device first and repeats counted', () => {
    const findings = findingsOfLog(
      ...at(90, 'acme-ts 1-0048: cannot read finger 1', 'acme-ts 1-0048: cannot read finger 2'),
      ...at(91, 'acme-isp 12000000.isp: frame timed out', 'acme-isp 12000000.isp: stop failed'),
    );
    expect(findings.map(({ title }) => title)).toEqual([
      '2 error lines from 12000000.isp that no rule explains',
      '2 error lines from 1-0048 that no rule explains',
    ]);
    expect(findings[1].evidence).toMatchObject([{ line: 1, count: 2 }]);
  });

  test('are a note in a boot that went on, unless they persist or end it', () => {
    const timeout = 'acme 1-0044: transfer timed out';
    expect(verdicts(findingsOfLog(...duringBoot(timeout)))).toEqual([
      'info log.other-errors possible',
    ]);
    expect(kinds(findingsOfLog(...duringBoot(timeout, timeout, timeout)))).toEqual([
      'log.unexplained',
    ]);
    const last = at(1, 'acme 1-0044: cannot enable the core supply');
    expect(kinds(findingsOfLog(...kernelStart(), ...last))).toEqual(['log.unexplained']);
  });

  test('are never dropped, however many devices print them', () => {
    const word = fc.stringMatching(/^[g-z]{5,8}$/);
    const errors = fc.array(fc.tuple(word, word), { minLength: 1, maxLength: 40 });
    const property = fc.property(errors, (pairs) => {
      const { errorLines } = conclude(
        ...at(90, ...pairs.map(([who, what]) => `${who}0: ${what} failed`)),
      );
      expect(errorLines.reduce((sum, { count }) => sum + count, 0)).toBe(pairs.length);
    });
    fc.assert(property, SEED);
  });

  test('are counted once there are too many to keep', () => {
    const names = Array.from({ length: 2100 }, (_, index) => `acme${index}: start failed`);
    const { findings, errorLines } = conclude(...at(90, ...names));
    expect(errorLines).toHaveLength(2000);
    expect(findings.at(-1).explanation).toContain('100 lines were only counted');
  });

  test('are whole when mail has wrapped them, and leave out the prose around them', () => {
    const { errorLines } = conclude(
      'When I plug it in, it fails like this:',
      ...at(90, 'acme-hdmi 12d00000.hdmi: the link training of the second'),
      'lane failed',
    );
    expect(errorLines).toMatchObject([
      { line: 2, text: expect.stringMatching(/second lane failed$/) },
    ]);
  });

  test("take the message, and not the heading, of the Mali driver's reports", () => {
    const report = [
      'Mali: ERR: common/mali_group.c',
      '     mali_group_start() 12',
      '',
      'No core is idle',
    ];
    expect(conclude(...at(90, ...report)).errorLines).toMatchObject([{ device: 'Mali', line: 4 }]);
  });

  test('leave out the lines of a dump, whatever their level', () => {
    const dump = [...oopsAt(90), ...at(90, 'Flags: nZCv  IRQs on')].map((line) => `<0>${line}`);
    expect(kinds(findingsOfLog(...dump))).toEqual(['crash.oops']);
  });
});

describe('stalls', () => {
  const hung = at(
    250,
    'INFO: task swapper/0:1 blocked for more than 120 seconds.',
    ' __schedule from schedule+0x50/0xa8',
    ' schedule from mutex_lock+0x10/0x20',
    ' mutex_lock from acme_probe+0x30/0x90',
  );

  test('a hung task is an error with its backtrace, and stops a boot', () => {
    const { findings, boots } = conclude(...kernelStart(), ...hung);
    expect(verdicts(findings)).toEqual(['error crash.hung-task likely']);
    expect(textsOf(findings[0])[1]).toBe('Backtrace: mutex_lock < acme_probe');
    expect(boots[0].verdict).toMatchObject({ outcome: 'stopped', reason: 'stall' });
  });

  test('a soft lockup names its task and what lies under the interrupt, before its panic', () => {
    const findings = findingsOfLog(
      ...at(
        90,
        'watchdog: BUG: soft lockup - CPU#1 stuck for 26s! [player:412]',
        ' gic_handle_irq from __irq_svc+0x88/0xb0',
        ' acme_poll from acme_ioctl+0x30/0x90',
        'Kernel panic - not syncing: softlockup: hung tasks',
      ),
    );
    expect(kinds(findings)).toEqual(['crash.stall', 'crash.panic']);
    expect(findings[0].title).toBe('A CPU was stuck in player');
    expect(textsOf(findings[0])[1]).toBe('Backtrace: acme_poll < acme_ioctl');
  });
});

describe('findings agree with each other', () => {
  const busy = 'alloc_contig_range: [7b500, 7bce9) PFNs busy';

  test.each([
    '[drm:exynos_drm_gem_create] *ERROR* failed to allocate buffer.',
    'acme-isp 12000000.isp: no memory for the frame',
  ])('busy ranges that end in %j are not harmless', (failure) => {
    const findings = findingsOfLog(...at(50, busy, busy, failure));
    expect(verdicts(findings)).toEqual(['error cma.pinned likely']);
    expect(textsOf(findings[0])).toEqual([busy, failure]);
  });

  test('a line that explains a failed boot is not also called routine', () => {
    const { findings, errorLines } = conclude(
      ...at(0, 'Booting Linux on physical CPU 0x900', 'Kernel command line: root=/dev/ram0'),
      ...at(1, 'rootfs image is not initramfs (invalid magic); looks like an initrd'),
      ...at(1, 'acme 1-0044: no eeprom, cannot trim'),
      ...at(2, 'Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(1,0)'),
    );
    expect(textsOf(findings[0])[0]).toMatch(/^rootfs image/);
    expect(errorLines.map(({ status }) => status)).not.toContain('routine');
    expect(findings.at(-1).explanation).toBe('Nothing shows whether such lines matter here.');
  });

  test("a failed reboot is not the decompressor's halt, and a warning says what it caught", () => {
    const atomic = 'BUG: scheduling while atomic: player/412/0x00000002';
    expect(findingsOfLog(...at(90, atomic, 'Reboot failed -- System halted'))).toMatchObject([
      { title: 'The kernel warned: scheduling while atomic' },
      { kind: 'log.unexplained' },
    ]);
  });

  test('nothing says to raise cma= when the area could not be reserved', () => {
    const findings = findingsOfLog(
      ...at(0, 'cma: Failed to reserve 900 MiB'),
      ...at(50, 'cma: cma_alloc: alloc failed, req-size: 2025 pages, ret: -12'),
    );
    expect(kinds(findings)).toEqual(['cma.not-reserved', 'cma.no-room']);
    expect(findings[1].actions).toEqual(['Fix the reservation of the CMA area first.']);
  });

  test('corruption comes before the crash that ends the boot, and a dying card before fsck', () => {
    const poison = at(0.5, 'BUG kmalloc-64 (Not tainted): Poison overwritten');
    expect(kinds(findingsOfLog(...kernelStart(), ...poison, ...oopsAt(1)))).toEqual([
      'corruption.slab',
      'boot.crashed',
    ]);
    const [, damage] = findingsOfLog(
      ...at(90, 'I/O error, dev mmcblk0, sector 8', 'EXT4-fs error (device mmcblk0p2): bad entry'),
    );
    expect(damage.actions.join()).not.toContain('fsck');
  });

  test("a boot loader's error that it got over does not say that the kernel never started", () => {
    const lines = GOOD_BOOT.toSpliced(2, 0, 'Wrong Image Format for bootm command');
    expect(verdicts(findingsOfLog(...lines))).toEqual(['info log.other-errors possible']);
  });
});

describe('a missing root', () => {
  const start = (words) =>
    at(0, 'Booting Linux on physical CPU 0x900', `Kernel command line: ${words}`);
  const disk = at(1, 'mmcblk1: mmc1:0001 SD16G 14.8 GiB', ' mmcblk1: p1 p2');
  const refusal = (name) => [
    ...at(2, `VFS: Cannot open root device "${name}" or unknown-block(0,0): error -6`),
    ...at(2, 'Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(0,0)'),
  ];

  test.each([
    [
      'another card number',
      [...start('root=/dev/mmcblk0p2'), ...disk, ...refusal('mmcblk0p2')],
      /use root=\/dev\/mmcblk1p2/,
    ],
    [
      'a partition too many',
      [...start('root=/dev/mmcblk1p3'), ...disk, ...refusal('mmcblk1p3')],
      /found mmcblk1p1 and mmcblk1p2 on it/,
    ],
    [
      'a card that comes late',
      [...start('root=/dev/mmcblk1p2'), ...refusal('mmcblk1p2'), ...disk],
      /too late.*Add rootwait/,
    ],
    [
      'no card and no wait',
      [...start('root=/dev/mmcblk1p2'), ...refusal('mmcblk1p2')],
      /Add rootwait/,
    ],
    [
      'a UUID',
      [...start('root=UUID=12-34'), ...disk, ...refusal('UUID=12-34')],
      /Only an initramfs/,
    ],
  ])('with %s', (_, lines, answer) => {
    expect(JSON.stringify(findingsOfLog(...lines)[0])).toMatch(answer);
  });

  test('is not claimed of a log that ends after its device came', () => {
    const waiting = at(0.5, 'Waiting for root device /dev/mmcblk1p2...');
    expect(findingsOfLog(...start('rootwait'), ...waiting, ...disk)).toEqual([]);
  });
});

test("the boot loader's stop is quoted with the errors that led to it", () => {
  const lines = ['** File not found zImage **', 'Bad Linux ARM zImage magic!'];
  const [finding, ...others] = findingsOfLog(...LOADER.slice(0, 2), ...lines);
  expect([textsOf(finding), others]).toEqual([lines, []]);
  expect(finding.explanation).toContain('never loaded');
});

test('an image with a good checksum was loaded, whatever failed to load before it', () => {
  const lines = [
    '** Bad device mmc 0 **',
    '   Verifying Checksum ... OK',
    'FDT and ATAGS support not compiled in',
  ];
  expect(findingsOfLog(...LOADER.slice(0, 2), ...lines)[0].explanation).toContain('without ATAGS');
  expect(kinds(findingsOfLog(...LOADER.slice(0, 2), 'zimage: Bad magic!'))).toEqual([
    'boot.loader-error',
  ]);
});

const UP_TO_INIT = GOOD_BOOT.slice(0, -1);
const REBOOTED = [...UP_TO_INIT, ...at(9, 'reboot: Restarting system')];

test.each([
  ['resets after init', [...UP_TO_INIT, ...UP_TO_INIT, ...LOADER.slice(0, 1)], ['boot.reset']],
  ['reboots that were asked for', [...REBOOTED, ...REBOOTED, ...GOOD_BOOT], []],
  ['one reset after init', [...UP_TO_INIT, ...GOOD_BOOT], []],
  [
    'an open initcall',
    [...kernelStart(), ...at(1, 'calling  acme_init+0x0/0x20 @ 1')],
    ['boot.initcall'],
  ],
  [
    'no DHCP answer',
    [...kernelStart(), ...at(80, 'Sending DHCP requests ... timed out!')],
    ['boot.no-address'],
  ],
  ['a failed mount', [...UP_TO_INIT, '[FAILED] Failed to mount /data.'], ['program.mount-failed']],
  ['a refused download', [LOADER[0], "TFTP error: 'File not found' (1)"], ['boot.loader-error']],
])('a console with %s', (_, lines, expected) => {
  const findings = findingsOfLog(...lines);
  expect(kinds(findings)).toEqual(expected);
  expect(findings.map(({ severity }) => severity)).not.toContain('info');
});

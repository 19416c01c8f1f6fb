import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { describeCounts, describeDifferences } from '#core/analysis/boot-test/report-text';
import { parseSequence } from '#core/formats/sequence';
import { testBoots } from '#electron/workbench/console/boot/test-boots';
import { scriptUboot } from '#test/electron/board/console/support/scripted-uboot';
import { openWire } from '#test/electron/board/console/support/wire';

const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const early = (version = '6.1.0') => `[    0.000000] Booting Linux on physical CPU 0x900
[    0.000000] Linux version ${version} (user@host) #1 SMP
[    0.100000] smp: Brought up 1 node, 2 CPUs
`;
const INIT = '[    2.000000] Run /sbin/init as init process\n';
const LOGIN = `${INIT}\norigen login: `;
const PANIC = '[    1.000000] Kernel panic - not syncing: Attempted to kill the idle task!\n';
const STOP = { op: 'autoboot.stop' };
const BOOT = { op: 'uboot', command: 'boot', until: 'Starting kernel' };

/** `kernel` is what the board prints after the handover, or a function that acts it out. */
async function bootWith(kernel, { steps = [STOP, BOOT], before, ...options } = {}) {
  const { session, port } = await openWire();
  const uboot = scriptUboot(port, {
    kernel: (print) =>
      typeof kernel === 'string' ? print(kernel) : kernel({ print, port, uboot }),
  });
  return testBoots(session, parseSequence(JSON.stringify({ steps })), {
    dataFolder: mkdtempSync(join(folder, 'data-')),
    header: { origin: 'live', target: 'wire' },
    silenceMs: 1000,
    onStep(_text, stepIndex) {
      if (stepIndex > 0) return;
      before?.(port);
      uboot.reset();
    },
    ...options,
  });
}

describe.concurrent('a boot', () => {
  it.for([
    ['a login prompt', early() + LOGIN, {}],
    ['a shell of its own', `${early()}${INIT}bringup$ `, {}],
    [
      'the text that the sequence expects',
      `${early()}${INIT}PASS\n`,
      { steps: [STOP, BOOT, { op: 'expect', text: 'PASS' }] },
    ],
    [
      'a prompt, from a command with no "until"',
      early() + LOGIN,
      { steps: [STOP, { op: 'uboot', command: 'boot' }] },
    ],
    [
      'a prompt, though the old kernel had panicked',
      early() + LOGIN,
      { before: (port) => port.write(early('5.0.0') + PANIC) },
    ],
  ])('is good when it comes to %s', async ([, kernel, options]) => {
    const report = await bootWith(kernel, options);
    expect(report).toMatchObject({
      outcome: 'good',
      findings: [],
      boot: { facts: { kernel: '6.1.0' } },
    });
  });

  const thenTheOldKernel =
    (text) =>
    ({ print, uboot }) => {
      print(text);
      uboot.reset({ takesKeys: false });
      print(`\nStarting kernel ...\n${early('5.0.0')}${LOGIN}`);
    };

  it.for([
    ['panics', early() + PANIC, {}, /panicked.*idle task/],
    [
      'panics while a step waits',
      early() + PANIC,
      { steps: [STOP, BOOT, { op: 'expect', text: 'login', timeoutMs: 600_000 }] },
      /panicked/,
    ],
    ['panics just after its prompt', `${early()}${LOGIN}\n${PANIC}`, {}, /panicked/],
    ['panics, and the card’s kernel comes up', thenTheOldKernel(early() + PANIC), {}, /panicked/],
    ['resets, and the card’s kernel comes up', thenTheOldKernel(early()), {}, /was reset/],
    ['prints nothing', '', {}, /printed nothing/],
    ['hangs', early(), {}, /nothing more was printed for 1 s/],
    ['hangs in init', early() + INIT, {}, /no prompt appeared/],
    [
      'fails the sequence’s test',
      early() + LOGIN,
      { steps: [STOP, BOOT, { op: 'expect', text: 'PASS', timeoutMs: 500 }] },
      /"PASS" did not appear/,
    ],
  ])('is bad when the kernel %s', async ([, kernel, options, summary]) => {
    const report = await bootWith(kernel, options);
    expect(report).toMatchObject({ outcome: 'bad', summary: expect.stringMatching(summary) });
    expect(report.boot.facts.kernel).not.toBe('5.0.0');
  });

  const unplugged = ({ print, port }) => (print(early()), setTimeout(port.unplug, 200));

  it.for([
    [
      'U-Boot refuses the image',
      '',
      { steps: [STOP, { ...BOOT, command: 'bootm' }] },
      /can't get kernel image/,
    ],
    [
      'the image was not built',
      '',
      { steps: [STOP, { op: 'uboot.load', file: join(folder, 'none'), address: 0 }, BOOT] },
      /no such file/,
    ],
    [
      'U-Boot crashes, and boots the card’s kernel',
      early() + LOGIN,
      { steps: [STOP, { ...BOOT, command: 'go 0' }] },
      /U-Boot restarted/,
    ],
    [
      'the adapter is pulled during the boot',
      unplugged,
      {},
      /could not be followed.*wire has gone/,
    ],
    [
      'the adapter is pulled while a step waits',
      unplugged,
      { steps: [STOP, BOOT, { op: 'expect', text: 'login' }] },
      /wire has gone/,
    ],
    [
      'a host command fails after the boot',
      early() + LOGIN,
      { steps: [STOP, BOOT, { op: 'host', command: 'false' }], allowedHostCommands: ['false'] },
      /exit status 1/,
    ],
    [
      'the board is off',
      '',
      { steps: [{ op: 'wait', ms: 1 }], onStep() {} },
      /No kernel was started/,
    ],
    [
      'only the old kernel was seen',
      '',
      { steps: [{ ...STOP, timeoutMs: 200 }, BOOT], onStep() {} },
      /did not start/,
    ],
  ])('is not blamed on the kernel when %s', async ([, kernel, options, summary]) => {
    const report = await bootWith(kernel, options);
    expect(report).toMatchObject({
      outcome: 'broken-bench',
      summary: expect.stringMatching(summary),
      differences: null,
    });
  });

  it('is repeated, counted, and compared with the last good one', async () => {
    const kernels = [early('6.1.0') + LOGIN, early('6.2.0') + PANIC, early('6.3.0') + LOGIN];
    const report = await bootWith(({ print }) => print(kernels.shift()), { repeat: 3 });
    expect(report).toMatchObject({
      outcome: 'bad',
      number: 2,
      baseline: { isLastGood: true },
      problems: [],
    });
    expect(describeCounts(report)).toBe('1 of 3 boots failed (33%).');
    const differences = describeDifferences(report.differences);
    expect(differences).toContain('Kernel: 6.1.0 → 6.2.0');
    expect(differences).toContain('  Run /sbin/init as init process');
  });

  it('keeps its outcome when it cannot be remembered', async () => {
    const dataFolder = mkdtempSync(join(folder, 'data-'));
    writeFileSync(join(dataFolder, 'last-good-boots'), '');
    const report = await bootWith(early() + LOGIN, { dataFolder });
    expect(report).toMatchObject({
      outcome: 'good',
      problems: [expect.stringContaining('not remembered')],
    });
  });
});

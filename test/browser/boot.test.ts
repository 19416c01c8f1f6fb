import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scriptUboot } from '#test/electron/board/console/support/scripted-uboot';
import { describeWithPty } from '#test/electron/board/console/support/sessions';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { dockOf } from './support/console';
import { eventually, openWindow } from './support/window';

const early = (version) => `[    0.000000] Booting Linux on physical CPU 0x900
[    0.000000] Linux version ${version} (user@host) #1 SMP
[    0.100000] smp: Brought up 1 node, 2 CPUs
`;
const KERNELS = [
  `${early('6.1.0')}[    1.500000] mmcblk0: mmc0:59b4 SD 7.4 GiB\n[    2.000000] Run /sbin/init as init process\n\norigen login: `,
  `${early('6.2.0')}[    1.000000] VFS: Cannot open root device "mmcblk0p1" or unknown-block(0,0): error -6
[    1.100000] Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(0,0)\n`,
];

describeWithPty('the bring-up loop in the window', () => {
  test('Boot asks before a host command, and tells a bad boot from the last good one', async () => {
    const home = temporaryFolder();
    const steps = [
      { op: 'host', command: 'touch {{relay}}' },
      { op: 'autoboot.stop' },
      { op: 'uboot', command: 'setenv cma {{cma}}' },
      { op: 'uboot', command: 'boot' },
    ];
    mkdirSync(join(home, 'sequences'));
    const saveSequence = (cma) =>
      writeFileSync(
        join(home, 'sequences/lab.json'),
        JSON.stringify({ variables: { relay: 'off', cma }, steps }),
      );
    saveSequence('32M');
    const pty = await openPty();
    const kernels = [...KERNELS];
    const uboot = scriptUboot(pty, { kernel: (print) => print(kernels.shift()) });
    const window = await openWindow({ home });
    const { dock, incidents, open, press, says } = dockOf(window);
    await open(pty.path);

    await press('Boot…');
    const dialog = window.page.getByRole('dialog', { name: 'Boot the board' });
    const confirm = () => dialog.getByRole('button', { name: 'Boot', exact: true }).click();
    await dialog.getByLabel('Sequence').selectOption('origen');
    await confirm();
    await dialog.getByText(/origen.dtb: no such file/).waitFor();
    await window.screenshots('boot-dialog');
    await dialog.getByLabel('Sequence').selectOption('lab');
    await dialog.getByLabel('Folder').fill(home);
    await dialog.getByLabel('Allow these commands').check();
    await dialog.getByLabel('relay').fill('on');
    expect(await dialog.getByLabel('Allow these commands').isChecked()).toBe(false);
    await dialog.getByLabel('Allow these commands').check();
    await dialog.getByLabel('cma').fill('16M');
    await dialog.getByRole('button', { name: 'Use the default' }).nth(1).click();
    await dialog.getByText('Changed from off').waitFor();
    await window.screenshots('boot-consent');
    await confirm();

    const result = dock.getByRole('complementary', { name: 'Boot result' });
    await says('stop autoboot');
    expect(existsSync(join(home, 'on'))).toBe(true);
    uboot.reset();
    await result.getByRole('heading', { name: 'Good', exact: true }).waitFor();
    pty.write('\r\n[   60.000000] Kernel panic - not syncing: much later\r\n');
    await result.getByRole('heading', { name: 'Booted, then panicked' }).waitFor();
    await incidents.getByText('much later').waitFor();
    expect(await dock.locator('.good').count()).toBe(0);
    await window.screenshots('boot-later-panic');

    saveSequence('64M');
    await press('Boot again');
    await says('stop autoboot');
    uboot.reset();
    await result.getByRole('heading', { name: 'Bad kernel' }).waitFor();
    expect(await result.innerText()).toMatch(
      /Unable to mount root.*Kernel: 6.1.0 → 6.2.0.*mmcblk0: mmc0/s,
    );
    expect(uboot.commands).toEqual(['setenv cma 32M', 'boot', 'setenv cma 64M', 'boot']);
    await press('Show this boot');
    await window.page.getByRole('button', { name: 'Compare boots' }).waitFor();
    expect(await window.header('left').innerText()).not.toContain('cut short');
    await window.screenshots('boot-result');
  });

  test('maps line ends, echoes locally, and sends a file by YMODEM', async () => {
    const pty = await openPty();
    const window = await openWindow();
    const { page } = window;
    const { dock, open, press, says, screen, focus } = dockOf(window);
    await open(pty.path);
    await says('Connected.');
    pty.write('one\ntwo\n');
    await eventually(screen).toContain('one\n   two');

    await press('Line ends, Backspace and echo');
    for (const label of ['Show a bare LF', 'Enter sends LF', 'Backspace sends BS', 'Local echo']) {
      await dock.getByLabel(label).check();
    }
    await eventually(screen).toContain('one\ntwo');
    await window.screenshots('console-mapping');
    await page.keyboard.press('Escape');
    await focus();
    for (const key of ['l', 'x', 'Backspace', 's', 'Enter']) await page.keyboard.press(key);
    await until(() => pty.text() === 'lx\bs\n');
    await eventually(screen).toContain('two\nls');

    const choosing = page.waitForEvent('filechooser');
    await press('More for the console');
    await press('Send a file by YMODEM…');
    await (
      await choosing
    ).setFiles({ name: 'board.dtb', mimeType: 'text/plain', buffer: Buffer.from('tree') });
    await says('Waiting for a YMODEM receiver');
    pty.onData(() => pty.write('\x06C'));
    pty.write('C');
    await says('Sent board.dtb (4 B');
    expect(pty.text()).toMatch(/board\.dtb.4.*tree/s);
    expect(readdirSync(join(window.home, 'imports'))).toEqual([]);
  });
});

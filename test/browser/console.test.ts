import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startUboot } from '#test/electron/board/console/support/scripted-uboot';
import { attach, describeWithPty } from '#test/electron/board/console/support/sessions';
import { openPty } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { dockOf } from './support/console';
import { fillEditor } from './support/editor';
import { eventually, openWindow } from './support/window';

const FAILURE = 'cma: cma_alloc: reserved: alloc failed, req-size: 2048 pages, ret: -12';
const CURSOR_QUERY = '\x1b[6n';

const filler = (count) => Array.from({ length: count }, (_, n) => `filler ${n}\r\n`).join('');

async function openOn(address) {
  const window = await openWindow();
  const terminal = dockOf(window);
  await terminal.open(address);
  await terminal.says('Connected.');
  return { window, page: window.page, ...terminal };
}

describeWithPty('the terminal', () => {
  test('gives every key to the board, and paces a paste that can be cancelled', async () => {
    const pty = await openPty();
    const { page, dock, focus, paste, press, says, shows } = await openOn(pty.path);
    pty.write('origen login: ');
    await shows('origen login:');
    await page.keyboard.type('w]?');
    for (const key of ['Control+o', 'Control+c', 'Tab', 'Escape']) await page.keyboard.press(key);
    await eventually(pty.text).toBe('w]?\x0f\x03\t\x1b');

    await paste(filler(20_000));
    await says('Pasting');
    await eventually(pty.text).toContain('filler 0\rfiller 1\r');
    await press('Cancel');
    await says('Connected.');
    expect(pty.text()).not.toContain('filler 19999');

    await focus();
    await page.keyboard.press('Control+`');
    await dock.waitFor({ state: 'hidden' });
  });

  test('lists incidents, leads to their lines, and records on through a run', async () => {
    const pty = await openPty();
    const { window, page, dock, incidents, markedRow, press, says, shows } = await openOn(pty.path);
    pty.write('[    0.000000] cma: Reserved 96 MiB at 0x7a000000\r\n');
    pty.write(`[    1.000000] ${FAILURE}\r\n${'wrapped '.repeat(80)}\r\n${filler(30)}`);
    pty.write(`[    2.000000] ${FAILURE}\r\n${filler(300)}`);
    const failures = incidents.getByRole('button', { name: /CMA request/ });
    await failures.nth(1).click();
    await eventually(markedRow).toContain('2.000000');
    await failures.nth(0).click();
    await eventually(markedRow).toContain('1.000000');
    await eventually(() => window.header('left').innerText()).toMatch(/live[^]*console/i);
    await window.screenshots('console');

    await press('Find');
    await page.keyboard.type('filler 29');
    await dock.getByText(/of 12$/).waitFor();
    await page.keyboard.press('Escape');

    await window.run('fragmentation');
    pty.write(`${filler(12_000)}[    3.000000] Kernel panic - not syncing: off stage\r\n`);
    await incidents.getByRole('button', { name: /off stage/ }).click();
    await eventually(markedRow).toContain('off stage');
    await shows('filler 11999');
    await dock.getByRole('button', { name: 'Show in the views' }).waitFor();
    await failures.nth(0).click();
    await window.side('left').getByText(FAILURE).first().waitFor();

    await press('Close');
    await press('Open');
    await says('Connected.');
    pty.write('opened again\r\n');
    await shows('opened again');
    await shows('off stage');
    await incidents.getByText('The console was closed').waitFor();
    expect(await failures.count()).toBe(2);
  });

  test('restores its scrollback after a reload, and answers no old query', async () => {
    const pty = await openPty();
    const { page, dock, press, shows, screen, type } = await openOn(pty.path);
    pty.write(`before ${CURSOR_QUERY}`);
    await eventually(pty.text).toBe('\x1b[1;8R');
    await page.reload();
    await shows('before');
    await dock.getByLabel('Timestamps').selectOption('first-byte');
    await eventually(screen).toMatch(/^\[\d\d:\d\d:\d\d\.\d{3}\] before/);
    await press('Hex');
    await shows('62 65 66 6f 72 65');
    await type('x');
    await eventually(pty.text).toBe('\x1b[1;8Rx\r');
  });

  test('survives noise and escape sequences, names a wrong baud rate, and logs each byte', async () => {
    const pty = await openPty();
    const { page, dock, logPath, press, says, shows } = await openOn(pty.path);
    const tricks = [
      '\x1b]0;another title\x07\x1b]52;c;aGk=\x07<b>bold</b>',
      '\x1b]8;;https://example.invalid\x07link\x1b]8;;\x07',
      'x\x1b[2147483647b\x1b[2147483647S\x1b[2147483647L',
      '\x1b[38;2;200;0;100;48;2;255;255;255mtrue colour\x1b[0m',
    ].join('\r\n');
    pty.write(tricks);
    await shows('<b>bold</b>');
    const colour = () =>
      dock.getByText('true colour').evaluate((span) => globalThis.getComputedStyle(span).color);
    await eventually(colour).toBe('rgb(200, 0, 100)');
    expect(await page.title()).not.toContain('another');

    const noise = Buffer.concat([randomBytes(50_000), Buffer.alloc(300, 0xfe)]);
    pty.write(noise);
    await says('the baud rate of 115200 is probably wrong');
    const path = await logPath();
    const sent = Buffer.concat([Buffer.from(tricks), noise]);
    await eventually(() => readFileSync(path).equals(sent)).toBe(true);

    await press('Line settings');
    await dock.getByLabel('Baud rate').fill('57600');
    await page.keyboard.press('Enter');
    await dock.getByText('57600 8N1').waitFor();
    await page.keyboard.press('Escape');
    await press('More for the console');
    await press('Clear and reset the terminal');
    await eventually(() => dock.locator('.xterm-rows').innerText()).toMatch(/^\s*$/);
    pty.write('readable again');
    await shows('readable again');
    await press('Close');
    await page.reload();
    await dock.getByText('57600 8N1').waitFor();
  });

  test('names a busy or missing port, waits for it, and follows it away and back', async () => {
    const [busy, first, second] = await Promise.all([openPty(), openPty(), openPty()]);
    const path = join(temporaryFolder(), 'adapter');
    const window = await openWindow();
    const { incidents, open, press, says, shows, type } = dockOf(window);
    await attach(busy.path);
    await open(busy.path);
    await says('is in use');
    await open(path);
    await window.screenshots('console-empty');
    await press('Wait for it');
    await says('Waiting for the port');
    symlinkSync(first.path, path);
    await says('Connected.');

    first.write('here\r\n');
    await shows('here');
    await first.unplug();
    rmSync(path);
    await says('Waiting for the port');
    await type('lost');
    await window.screenshots('console-waiting');
    symlinkSync(second.path, path);
    await says('Connected.');
    second.write('back');
    await shows('back');
    await type('kept');
    await eventually(second.text).toBe('kept\r');
    await incidents.getByText('Gap:').waitFor();
  });

  test('stops autoboot, and saves and plays a sequence', async () => {
    const uboot = await startUboot();
    const { window, page, press, says } = await openOn(uboot.path);
    await press('Sequences…');
    const editor = page.getByLabel('Sequence', { exact: true });
    await fillEditor(editor, '{ "version": 1, "steps": [{ "op": "jump" }] }');
    await page.getByRole('dialog').getByRole('alert').waitFor();
    const steps = [
      { op: 'autoboot.stop' },
      { op: 'uboot', command: 'setenv cma 64M' },
      { op: 'uboot', command: 'boot', until: 'Starting kernel' },
    ];
    await fillEditor(editor, JSON.stringify({ version: 1, name: 'Mine', steps }, null, 2));
    await page.getByLabel('Name', { exact: true }).fill('mine');
    await press('Save');
    await page.getByRole('button', { name: 'mine', exact: true }).waitFor();
    await window.screenshots('console-sequences');
    await press('Play');
    await says('Step 1 of 3');
    uboot.reset();
    await says('Mine: every step is done.');
    expect(uboot.commands).toEqual(['setenv cma 64M', 'boot']);
    expect(readFileSync(join(window.home, 'sequences', 'mine.json'), 'utf8')).toContain('Mine');

    await press('Stop autoboot');
    await says('Waiting for U-Boot');
    uboot.reset();
    await says('Autoboot is stopped.');
    expect(uboot.state()).toBe('prompt');
  });

  test('loses no sequence unasked, finds files beside it, and shows it through a paste', async () => {
    const uboot = await startUboot();
    const { window, page, paste, press, says } = await openOn(uboot.path);
    const editor = page.getByLabel('Sequence', { exact: true });
    const pathOf = (name) => join(window.home, 'sequences', name);
    const fill = (...steps) => fillEditor(editor, JSON.stringify({ version: 1, steps }));
    const answer = (title, name) =>
      page.getByRole('dialog', { name: title }).getByRole('button', { name }).click();
    await press('Sequences…');
    await fill({ op: 'wait', ms: 111 });
    await page.getByLabel('Name', { exact: true }).fill('mine');
    await press('Save');
    await page.getByRole('button', { name: 'mine', exact: true }).waitFor();

    await press('New');
    await fill({ op: 'wait', ms: 222 });
    await page.getByLabel('Name', { exact: true }).fill('mine');
    await press('Save');
    await window.screenshots('console-replace');
    await answer('Replace "mine"?', 'Cancel');
    expect(readFileSync(pathOf('mine.json'), 'utf8')).toContain('111');
    await press('Save');
    await answer('Replace "mine"?', 'Replace');
    await eventually(() => readFileSync(pathOf('mine.json'), 'utf8')).toContain('222');
    await press('Delete');
    expect(existsSync(pathOf('mine.json'))).toBe(true);
    await answer('Delete "mine"?', 'Delete');
    await eventually(() => existsSync(pathOf('mine.json'))).toBe(false);

    const load = (file) => ({ op: 'uboot.load', file, address: '0x40007000' });
    await fill(load('~/no-such-image'));
    await press('Play');
    await page.getByText(join(homedir(), 'no-such-image')).waitFor();
    await press('Revert');
    await answer('Discard your edits', 'Discard');
    await page.getByRole('button', { name: 'Revert' }).waitFor({ state: 'hidden' });

    writeFileSync(pathOf('beside.bin'), 'image');
    await fill(load('beside.bin'));
    await press('Play');
    await says('Step 1 of 1: load beside.bin');
    await paste('ls');
    await page.getByText('The paste failed. The console is busy').waitFor();
    await says('Step 1 of 1: load beside.bin');
    await press('Cancel');
    await says('Connected.');
  });
});

test("the simulator's console is marked as simulated, and plays the dialog's example", async () => {
  const window = await openWindow();
  const { dock, incidents, press, says, shows } = dockOf(window);
  await window.page.getByLabel('CMA size').fill('48M');
  await window.press('Console');
  await press('Ports');
  await dock.getByRole('button', { name: /^sim/ }).click();
  await press('Open');
  await shows('login:');
  await incidents.getByText('CMA area of 48 MiB').waitFor();
  expect(await window.header('left').innerText()).toMatch(/simulated[^]*console/i);

  const rowCount = () => dock.locator('.xterm-rows > div').count();
  const rowsBefore = await rowCount();
  await dock.getByRole('separator').dragTo(window.header('left'));
  await eventually(rowCount).toBeGreaterThan(rowsBefore);
  await window.showView('Boot');
  await window
    .side('left')
    .getByText(/login prompt/i)
    .first()
    .waitFor();
  await window.screenshots('console-sim');

  await press('Sequences…');
  await press('Play');
  await says('every step is done');
  await shows('65536 kB');
});

import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { dockOf } from '#test/browser/support/console';
import { eventually, openWindow } from '#test/browser/support/window';
import { until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { startBoard } from './support/board';
import { answersOf, kernelAnswer } from './support/live';

const FAILURE = 'cma: cma_alloc: reserved: alloc failed, req-size: 2048 pages, ret: -12';
const FAULT = 'exynos-sysmmu 12a20000.sysmmu: PAGE FAULT occurred at 0x20400000';

async function boot(options) {
  const board = await startBoard(options);
  onTestFinished(board.stop);
  return board;
}

async function eventsOnLeft(window) {
  const path = await window.header('left').getByRole('heading').getAttribute('title');
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  return lines.slice(1).map((line) => JSON.parse(line));
}

test('logs in by hand, charts a kernel message, and runs a workload over serial alone', async () => {
  const board = await boot();
  const window = await openWindow();
  const { incidents, logPath, markedRow, open, press, says, screen, shows, type } = dockOf(window);
  await open(board.consolePath);
  await says('Connected.');
  await type('');
  await shows('login:');
  await type('root');
  await eventually(screen).toMatch(/# \s*$/);
  await type(`f='${FAILURE.slice(0, 20)}'; echo "<3>$f""${FAILURE.slice(20)}" >/dev/kmsg`);
  await incidents.getByRole('button', { name: /CMA request for 8 MiB failed/ }).click();
  await eventually(markedRow).toContain(`] ${FAILURE}`);
  await eventually(() => window.side('left').allInnerTexts().then(String)).toContain('ENOMEM');
  await window.screenshots('console-board');

  await window.connect(`serial:${board.consolePath}`);
  await window.press('Run on both');
  await says('The workbench holds the line');
  // Sending the probe takes as long as the emulated UART makes it.
  await window.header('left').getByRole('heading', { name: 'fragmentation' }).waitFor();
  await until(async () => (await window.header('left').getAttribute('aria-busy')) === 'false');
  const events = await eventsOnLeft(window);
  expect(events.at(-1)).toMatchObject({ type: 'run.end', outcome: 'done' });
  const steps = events.filter(({ type, op }) => type === 'step' && op !== 'wait');
  expect(answersOf(steps)).toEqual(answersOf(kernelAnswer('fragmentation').steps));
  await window.screenshots('console-serial-run');

  await window.press('Disconnect');
  // Typing is refused until the board has answered the shell's farewell.
  const rawLog = await logPath();
  await eventually(() => readFileSync(rawLog, 'latin1')).toContain(' gone\x1f');
  await says('Connected.');
  await type('echo still $((6 * 7))');
  await shows('still 42');
  await press('Show in the views');
  await eventually(() => window.header('left').innerText()).toContain('console');
  const lines = (await eventsOnLeft(window)).filter((event) => event.type === 'log.line');
  expect(lines.filter(({ text }) => /_ob_|eval echo|-ok$|printf|\\0\d\d/.test(text))).toEqual([]);
  expect(lines.length).toBeLessThan(100);
});

test('with both links, a panic ends the run, and the board can come back', async () => {
  const path = join(temporaryFolder(), 'board');
  const board = await boot();
  symlinkSync(board.consolePath, path);
  const window = await openWindow();
  const { incidents, open, says, shows } = dockOf(window);
  await open(path);
  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await window.press('Trust this key');
  await window.press('Record…');
  const command = `sleep 1; echo '<3>${FAULT}' >/dev/kmsg; sleep 2; echo c >/proc/sysrq-trigger`;
  await window.page.getByLabel('Command').fill(command);
  await window.press('Record');

  await window.header('left').getByText('The kernel panicked. sysrq triggered crash').waitFor();
  await window.page.getByText('Link lost: the kernel panicked').waitFor();
  await incidents.getByText('Panic: sysrq triggered crash').waitFor();
  await window.screenshots('console-panic');
  const events = await eventsOnLeft(window);
  const of = (type) => events.filter((event) => event.type === type);
  expect([of('mmu.fault').length, of('kernel.panic').length]).toEqual([1, 1]);
  expect(of('kernel.panic')[0].timeUs).toBeGreaterThan(of('mmu.fault')[0].timeUs);
  expect(events.at(-1)).toMatchObject({ type: 'run.end', outcome: 'panic' });

  await board.stop();
  rmSync(path);
  await says('Waiting for the port');
  symlinkSync((await boot({ waitForBoot: false })).consolePath, path);
  await says('Connected.');
  await shows('login:');
  await window.screenshots('console-reboot');
});

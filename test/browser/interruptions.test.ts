import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

/** A simulation that would go on for hours. */
function homeWithEndlessWorkload() {
  const home = temporaryFolder();
  const steps = [{ op: 'gpu.scene', client: 'app', frames: 5_000_000, width: 640, height: 480 }];
  mkdirSync(join(home, 'workloads'));
  writeFileSync(join(home, 'workloads/endless.json'), JSON.stringify({ name: 'endless', steps }));
  return home;
}

async function startEndlessRun(options) {
  const window = await openWindow({ home: homeWithEndlessWorkload(), ...options });
  await window.page.getByLabel('Workload', { exact: true }).selectOption('endless');
  await window.press('Run');
  await window.showView('Mali');
  await eventually(() => window.figure('right', 'Frame rate')).toContain('fps');
  return window;
}

test('a run goes on through a reload, and can then be stopped', async () => {
  const { page, press, header } = await startEndlessRun();
  await page.reload();
  await press('Stop');
  await eventually(() => header('right').innerText()).toContain('Stopped early');
});

test('after the workbench is killed in mid-run, the next start shows what was saved', async () => {
  const { page, home, server, exited } = await startEndlessRun();
  server.kill('SIGKILL');
  await exited;
  await page.getByText('The workbench does not answer').waitFor();

  const { header, figure, showView } = await openWindow({ home });
  await eventually(() => header('right').innerText()).toContain('The capture was cut short');
  await showView('Mali');
  await eventually(() => figure('right', 'Frame rate')).toContain('fps');
});

test('when the file can grow no more, the run goes on, and what was saved opens', async () => {
  const { home, press, header } = await startEndlessRun({ maxFileBlocks: 400 });
  await eventually(() => header('right').innerText()).toContain('What follows is not being saved');
  expect(await header('right').getAttribute('aria-busy')).toBe('true');
  await press('Stop');

  const reopened = await openWindow({ home });
  await eventually(() => reopened.header('right').innerText()).toContain(
    'The capture was cut short',
  );
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { paintedSpan } from './support/canvas';
import { eventually, openWindow } from './support/window';

const STEPS = [
  { op: 'gem.create', client: 'game', bytes: '512K', contiguous: true, as: 'logo' },
  { op: 'gpu.scene', client: 'game', frames: 900, width: 1024, height: 600 },
];
const LINK_DELAY_US = 60e6;

/** A simulation, and the same run as a board would give it that idles after its first step. */
async function quickAndSlowRuns() {
  const folder = temporaryFolder();
  const [workload, quick, slow] = ['w.json', 'quick.obcap', 'slow.obcap'].map((name) =>
    join(folder, name),
  );
  writeFileSync(workload, JSON.stringify({ version: 1, name: 'scene', steps: STEPS }));
  await runCli([
    'run',
    workload,
    '--target',
    'sim',
    '--profile',
    'origen-mainline',
    '--out',
    quick,
  ]);
  const [header, ...events] = readFileSync(quick, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const firstStep = events.findIndex(({ type }) => type === 'step');
  for (const event of events.slice(firstStep + 1)) event.timeUs += LINK_DELAY_US;
  const records = [{ ...header, origin: 'live' }, ...events];
  writeFileSync(slow, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  return { quick, slow };
}

/** How far, in shares of its width, a chart's painting starts or ends from where another's does. */
async function distanceBetween(chart, other) {
  const [one, two] = [await paintedSpan(chart), await paintedSpan(other)];
  const endOf = ({ start, share }) => start + share;
  return Math.max(Math.abs(one.start - two.start), Math.abs(endOf(one) - endOf(two)));
}

test.each([
  ['slow', 'quick'],
  ['quick', 'slow'],
])('beside a %s run, the jobs of a %s one lie at their own frames', async (left, right) => {
  const runs = await quickAndSlowRuns();
  const { page, side, press, showView, screenshots } = await openWindow({
    files: [runs[left], runs[right]],
  });
  await showView('Mali');
  const jobsOn = (name) => side(name).getByRole('img', { name: 'Jobs on each core' });
  const frames = side('right').getByRole('img', { name: 'Frame time over time' });

  await eventually(() => distanceBetween(jobsOn('right'), frames)).toBeLessThan(0.02);
  await press('Whole run');
  await eventually(() => distanceBetween(jobsOn('right'), frames)).toBeLessThan(0.02);
  await eventually(() => distanceBetween(jobsOn('right'), jobsOn('left'))).toBeLessThan(0.02);
  await screenshots(`mali-aligned-to-${left}`);

  await page.getByLabel('Align by step').uncheck();
  await press('Whole run');
  await eventually(() => distanceBetween(jobsOn('right'), jobsOn('left'))).toBeGreaterThan(0.5);
  await eventually(() => distanceBetween(jobsOn('right'), frames)).toBeLessThan(0.02);
  await screenshots(`mali-unaligned-to-${left}`);
});

test("a PNG has the chart's legend, and says when its times are the other side's", async () => {
  const { quick, slow } = await quickAndSlowRuns();
  const { page, side, showView } = await openWindow({ files: [slow, quick] });
  await showView('Mali');
  await page.evaluate(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
      if (!this.canvas.isConnected) globalThis.pictureTexts.push(text);
      fillText.call(this, text, ...place);
    };
  });
  async function textsInPicture(name) {
    await page.evaluate(() => (globalThis.pictureTexts = []));
    const download = page.waitForEvent('download');
    await side(name).getByRole('button', { name: 'Save Jobs as PNG' }).click();
    await (await download).saveAs(join(ROOT, `test-results/jobs-${name}.png`));
    return page.evaluate(() => globalThis.pictureTexts);
  }
  expect(await textsInPicture('left')).toEqual(['Jobs: scene (recorded)', 'running', 'waiting']);
  expect(await textsInPicture('right')).toEqual([
    'Jobs: scene (simulated)',
    'Times are those of the left side, scene (recorded), to which the right is aligned by step.',
    'running',
    'waiting',
  ]);
});

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { totalOf } from '#core/analysis/what-if/twin-score';
import { eventually, openWindow } from '#test/browser/support/window';
import { shippedWorkload } from '#test/simulator/support';
import { runCli } from '#test/support/cli';
import { targetWords } from './support/cma-user';
import { runLive, startLiveBoard } from './support/live';
import { holdGpuClock, kmscube, setSilicon } from './support/silicon';

const TOLERANCE = 0.15;
/** A busy host holds QEMU up for tens of milliseconds at a time, so jobs take about a second. */
const LONG_JOBS = { pp_tile_ns: 4_000_000, gp_vertex_ns: 0, reference_mhz: 0 };

let board;
let folder;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali' });
  folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
});
afterAll(async () => {
  await board?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const scene = (width, height, fields = {}) => ({
  op: 'gpu.scene',
  client: 'app',
  frames: 8,
  width,
  height,
  ...fields,
});

async function cli(...words) {
  const result = await runCli(words);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** Runs scenes from the command line, and returns the capture's path. */
async function run(name, steps, ...words) {
  const [workload, capture] = ['json', 'obcap'].map((ending) => join(folder, `${name}.${ending}`));
  writeFileSync(workload, JSON.stringify({ name, steps }));
  await cli('run', workload, ...words, '--out', capture);
  return capture;
}

/** The mean run time of each step's jobs on one unit. */
function meanRunsUs(capture, unit) {
  const lines = readFileSync(capture, 'utf8').trim().split('\n');
  const events = lines.map((line) => JSON.parse(line));
  expect(events.filter(({ type }) => type === 'gpu.timeout')).toEqual([]);
  const jobs = events.filter((event) => event.unit === unit);
  return [...new Set(jobs.map(({ step }) => step))].map((step) => {
    const own = jobs.filter((job) => job.step === step);
    return own.reduce((sum, { runUs }) => sum + runUs, 0) / own.length;
  });
}

function expectAlike(simulated, live, unit, scenes) {
  const [predictedUs, measuredUs] = [simulated, live].map((path) => meanRunsUs(path, unit));
  expect([predictedUs.length, measuredUs.length]).toEqual([scenes, scenes]);
  const errors = predictedUs.map((us, index) => us / measuredUs[index] - 1);
  console.log(`Errors in the mean ${unit} time: ${errors.map((error) => error.toFixed(3))}`);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(TOLERANCE);
}

test('a few scenes predict the PP time of others, though the GPU ignores its clock', async () => {
  await setSilicon(board.shell, LONG_JOBS);
  const few = [scene(480, 320), scene(640, 480), scene(800, 480)];
  const others = [scene(800, 600), scene(400, 300), scene(1024, 160, { fragmentCost: 6 })];
  const measured = await run('few', few, ...targetWords(board));
  const live = await run('others', others, ...targetWords(board));

  const profile = join(folder, 'fitted.json');
  await cli('calibrate', measured, '--out', profile);
  for (const like of [[], ['--like', measured]]) {
    const simulated = await run('sim', others, '--target', 'sim', '--profile', profile, ...like);
    expectAlike(simulated, live, 'pp', others.length);
  }

  const { page, press, showView, screenshots } = await openWindow({ files: [measured] });
  await showView('What if');
  await press('Calibrate');
  await press('Fit a new profile');
  const errors = page.getByRole('table', { name: 'Error on held-out samples' });
  const ppRow = await errors.getByRole('row', { name: /^PP job/ }).innerText();
  expect(Number(/-fold\s+([\d.]+)%$/.exec(ppRow)[1])).toBeLessThan(100 * TOLERANCE);
  await screenshots('calibrate-gpu');
});

test('times that follow vertices and the clock are calibrated too', async () => {
  await setSilicon(board.shell, { ...LONG_JOBS, gp_vertex_ns: 100_000, reference_mhz: 267 });
  const few = [scene(480, 320, { vertices: 12_000 }), scene(640, 480, { vertices: 6000 })];
  const other = [scene(400, 400, { vertices: 8000, frames: 4 })];
  await holdGpuClock(board.shell, 'highest');
  const measured = await run('fast', few, ...targetWords(board));
  await holdGpuClock(board.shell, 'lowest');
  const live = await run('slow', other, ...targetWords(board));

  const profile = join(folder, 'clocked.json');
  await cli('calibrate', measured, '--out', profile);
  const words = ['--target', 'sim', '--profile', profile, '--like', live];
  const simulated = await run('sim', other, ...words);
  for (const unit of ['gp', 'pp']) expectAlike(simulated, live, unit, 1);
});

test("a twin predicts a steady kmscube from its earlier jobs, and labels the board's times", async () => {
  await setSilicon(board.shell, { ...LONG_JOBS, job_ns: 2e9, pp_tile_ns: 0, jitter_percent: 0 });
  const frames = 9;
  const [live, twin] = ['cube.obcap', 'twin.obcap'].map((name) => join(folder, name));
  const outputs = ['--out', live, '--twin', twin, '--json'];
  const { json } = await cli('record', ...targetWords(board), ...outputs, '--', kmscube(frames));
  const { jobs, unpredictedJobs } = json.twin.score;
  expect(totalOf(jobs) + unpredictedJobs).toBe(json.gpuJobs.gp.count + json.gpuJobs.pp.count);
  expect(jobs.right).toBeGreaterThan(totalOf(jobs) / 2);
  const { gpuJobs } = (await cli('analyze', twin, '--json')).json;
  expect(gpuJobs["gp (board's)"].count + gpuJobs["pp (board's)"].count).toBe(unpredictedJobs);

  const window = await openWindow({ files: [live] });
  await window.showView('What if');
  await window.press('Twin');
  await window.press('Start a twin of the left side');
  const unpredicted = window.page.locator('[data-figure="GPU jobs not predicted"]');
  await eventually(() => unpredicted.innerText()).toBe(String(unpredictedJobs));
  await window.screenshots('twin-kmscube');
  await window.showView('Mali');
  await window.side('right').getByRole('cell', { name: "pp (board's)" }).waitFor();
  await window.screenshots('twin-kmscube-mali');
});

test('the G2D probe verifies fills, copies, scales and blends through the real driver', async () => {
  // The stand-in takes seconds for each of the larger squares.
  const workload = shippedWorkload('probe-g2d');
  const steps = workload.steps.flatMap((step) => {
    if (step.op !== 'repeat') return step;
    return step.steps[0].destination.width <= 256 ? { ...step, times: 1 } : [];
  });
  const live = await runLive(board.shell, { ...workload, steps });
  const drawn = live.steps.filter(({ op }) => op.startsWith('g2d.'));
  const ops = ['fill', 'copy', 'scale', 'blend'];
  expect(drawn).toMatchObject(
    [...ops, ...ops].map((op) => ({ op: `g2d.${op}`, error: null, verified: true })),
  );
});

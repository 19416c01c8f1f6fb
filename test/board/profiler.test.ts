import { afterAll, beforeAll, expect, test } from 'vitest';
import { median } from '#core/base/median';
import { Figures } from '#core/capture/figures';
import { recordBoard } from '#electron/board/run/record';
import { findingsOf, kinds } from '#test/core/analysis/diagnosis/support';
import { shippedProfile } from '#test/simulator/support';
import { runCli } from '#test/support/cli';
import { eventLog } from '#test/support/event-log';
import { targetWords } from './support/cma-user';
import { startLiveBoard } from './support/live';
import { holdGpuClock, kmscube, setSilicon, siliconJobs } from './support/silicon';

const FRAMES = 20;
/** A trace adds the driver's own time, and QEMU's late timers, to the hardware's. */
const DRIVER_SHARE = 0.1;

let board;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali' });
});
afterAll(() => board?.stop());

async function record(command) {
  const { events, onEvent } = eventLog();
  await recordBoard({ shell: board.shell, profile: shippedProfile(), command, onEvent });
  const figures = new Figures();
  for (const event of events) figures.add(event);
  return { events, ...figures.activity() };
}

test('an idle board has silent sources, and no figures of zero', async () => {
  const { silentSources, frames, gpuJobs } = await record('true');
  expect(silentSources.map(({ source }) => source)).toEqual(
    expect.arrayContaining(['gpu-jobs', 'frames']),
  );
  expect([frames, gpuJobs]).toEqual([null, {}]);
});

test('a crash is a problem for record and for analyze, and record adds no standing notice', async () => {
  const words = ['record', ...targetWords(board), '--json', '--', 'sh', '-c', 'kill -SEGV $$'];
  const { status, stderr, json } = await runCli(words);
  const problem = {
    verdict: { outcome: 'problem' },
    findings: [{ kind: 'run.command-failed', subject: 'sh', title: 'sh crashed with SIGSEGV' }],
  };
  expect([status, json]).toMatchObject([1, { commandExitCode: 139, ...problem }]);
  expect((await runCli(['analyze', json.capture, '--json'])).json).toMatchObject(problem);
  expect(stderr).not.toMatch(/^No /m);
});

test("kmscube's recording has the hardware's jobs on each PP, its flips and one verdict", async () => {
  await holdGpuClock(board.shell);
  await setSilicon(board.shell, { pp_tile_ns: 500_000 });
  const earlierJobs = (await siliconJobs(board.shell)).length;
  const { events, gpuJobs, frames, fenceWaitUs } = await record(kmscube(FRAMES));
  const truth = (await siliconJobs(board.shell)).slice(earlierJobs);
  const trueRunsUs = (unit) => truth.filter((job) => job.unit === unit).map((job) => job.runUs);

  expect(Object.keys(gpuJobs)).toEqual(['gp', 'pp', 'pp0', 'pp1', 'pp2', 'pp3']);
  expect(gpuJobs.gp.count).toBe(trueRunsUs('gp').length);
  const ppJobs = events.filter(({ type, unit }) => type === 'gpu.job' && unit === 'pp');
  for (const core of [0, 1, 2, 3]) {
    const expectedUs = trueRunsUs(`pp${core}`);
    expect(gpuJobs[`pp${core}`].count).toBe(expectedUs.length);
    const errors = ppJobs.map(({ coreRunsUs }, job) => coreRunsUs[core] / expectedUs[job] - 1);
    expect(Math.abs(median(errors))).toBeLessThan(DRIVER_SHARE);
  }

  // One flip sets the mode, and the console takes the display back with another as kmscube ends.
  expect(frames.count).toBeGreaterThanOrEqual(FRAMES + 1);
  expect(frames.count).toBeLessThanOrEqual(FRAMES + 2);
  expect(frames.frameUs.p50).toBeGreaterThan(median(trueRunsUs('pp0')));
  expect(frames.missedVsyncs).toBeGreaterThan(FRAMES);
  expect(fenceWaitUs.count).toBeGreaterThan(FRAMES / 2);
  expect(kinds(findingsOf(events)).filter((kind) => kind.startsWith('gpu.'))).toEqual([
    'gpu.pp-bound',
  ]);
});

import { afterAll, beforeAll, expect, test } from 'vitest';
import { answersOf, kernelAnswer, runLive, startLiveBoard } from './support/live';

const COUNTERS = '/sys/kernel/mm/cma/reserved';
/** The atomic pool and the G2D command lists. */
const BOOT_PAGES = 80;
const { workload, steps } = kernelAnswer('fragmentation');

let board;
beforeAll(async () => {
  board = await startLiveBoard();
  const { exitCode } = await board.shell.run(
    'mount -t tracefs none /sys/kernel/tracing; mount -t tmpfs none /sys/kernel/debug/cma',
  );
  expect(exitCode).toBe(0);
});
afterAll(() => board?.stop());

test('with a trace and no bitmap, pages are placed, and their sum is not guessed', async () => {
  const run = await runLive(board.shell, workload);
  expect(answersOf(run.steps)).toEqual(steps.map((step) => ({ ...step, cmaUsedPages: null })));
});

test('in an area that was unused, the trace gives the sum', async () => {
  await board.shell.run(`mount -t tmpfs none ${COUNTERS}; echo 0 >${COUNTERS}/alloc_pages_success`);
  const run = await runLive(board.shell, workload);
  expect(answersOf(run.steps)).toEqual(
    steps.map((step) => ({ ...step, cmaUsedPages: step.cmaUsedPages - BOOT_PAGES })),
  );
});

test('a kernel that counts releases too gives it outright', async () => {
  const set = (counter, pages) => `echo ${pages} >${COUNTERS}/${counter}_pages_success`;
  await board.shell.run(`${set('alloc', 900)}; ${set('release', 200)}`);
  const create = { op: 'gem.create', client: 'app', bytes: '4K' };
  const change = { op: 'command', run: set('release', 850) };
  const run = await runLive(board.shell, [create, change, create]);
  expect([run.steps[0].cmaUsedPages, run.steps[2].cmaUsedPages]).toEqual([700, 50]);
});

import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findingsOf } from '#test/core/analysis/diagnosis/support';
import { chooseProfile } from '#electron/board/survey/choose-profile';
import { surveyBoard } from '#electron/board/survey/survey';
import { shippedProfile, shippedWorkload } from '#test/simulator/support';
import { answersOf, kernelAnswer, runLive, startLiveBoard, traces } from './support/live';

const ANSWERED = ['fragmentation', 'names-and-mappings', 'prime-lifetime'];
ANSWERED.push('mixed-1', 'mixed-2', 'mixed-3', 'mixed-4');
const BASE_PFN = 0x7b400;

const FAILURES = [
  { op: 'heap.alloc', bytes: '40M', as: 'oversize' },
  { op: 'gem.create', client: 'app', bytes: '30M', as: 'hog' },
  { op: 'gem.create', client: 'app', bytes: '2M', as: 'small' },
  { op: 'heap.alloc', bytes: '8M', as: 'large' },
  { op: 'gem.close', handle: 'hog' },
];

function expectEachRequestOnce({ of }) {
  const requests = of('cma.alloc').map(({ owner, pages, pfn, error, fellBack }) => [
    owner,
    pages,
    pfn,
    error,
    fellBack,
  ]);
  expect(requests).toEqual([
    ['oversize', 10240, null, 'ENOMEM', undefined],
    ['hog', 7680, BASE_PFN + 256, null, undefined],
    ['small', 512, null, 'ENOMEM', true],
    ['large', 2048, null, 'ENOMEM', undefined],
  ]);
  expect(of('cma.release')).toMatchObject([{ pfn: BASE_PFN + 256, pages: 7680 }]);
}

let board;
beforeAll(async () => {
  board = await startLiveBoard();
});
afterAll(() => board?.stop());

test('the board is known for what it is', async () => {
  const survey = await surveyBoard(board.shell);
  expect(survey).toMatchObject({
    machine: 'armv7l',
    compatible: ['samsung,smdkv310', 'samsung,exynos4210', 'samsung,exynos4'],
    cmaAreas: [{ name: 'reserved', basePfn: BASE_PFN, pages: 8192 }],
    drmDevices: ['exynos', 'vgem'],
    heaps: ['reserved', 'system'],
    g2dRoute: 'drm',
    gpuDriver: null,
  });
  const own = shippedProfile();
  const profiles = [shippedProfile('origen-mainline'), own];
  expect(chooseProfile(survey, profiles)).toMatchObject({
    nearest: own,
    drafted: false,
    profile: {
      ...own,
      g2d: { route: 'drm' },
      cpu: { cores: 2 },
      kernel: { version: '6.1' },
    },
  });
  const { profile, drafted } = chooseProfile(survey, []);
  expect(drafted).toBe(true);
  expect(profile.memory).toMatchObject({ base: own.memory.base, bytes: own.memory.bytes });
});

test.each(ANSWERED)("%s gives the kernel's answers, and leaves nothing behind", async (name) => {
  const before = await traces(board.shell);
  const { workload, steps } = kernelAnswer(name);
  const run = await runLive(board.shell, workload);
  expect(run.end).toMatchObject({ type: 'run.end', outcome: 'done' });
  expect(answersOf(run.steps)).toEqual(steps);
  expect(await traces(board.shell)).toBe(before);
});

test('a run opens with its sources and the state of CMA, and keeps to order', async () => {
  const { events, of, steps } = await runLive(board.shell, kernelAnswer('prime-lifetime').workload);
  const opening = [...new Set(events.map((event) => event.type))].slice(0, 4);
  expect(opening).toEqual(['source', 'cma.area', 'cma.snapshot', 'cma.usage']);
  expect(of('cma.snapshot')[0].runs).toEqual([{ page: 0, pages: 80 }]);
  const times = events.map((event) => event.timeUs);
  expect(times).toEqual(times.toSorted((a, b) => a - b));

  const [request] = of('cma.alloc');
  expect(request.timeUs - request.latencyUs).toBeGreaterThan(steps[0].timeUs - steps[0].durationUs);
  expect(request.timeUs).toBeLessThan(steps[0].timeUs);
  expect(of('buffer.create')).toMatchObject([{ label: 'h', bytes: 2 ** 20, pfn: request.pfn }]);
  expect(of('buffer.free')).toMatchObject([{ timeUs: steps.at(-1).timeUs }]);
});

test('the trace and the log give one event for each request', async () => {
  expectEachRequestOnce(await runLive(board.shell, FAILURES));
});

test('shared buffers read back as written, and imports are told apart', async () => {
  const { steps } = await runLive(board.shell, shippedWorkload('prime-sharing'));
  expect(steps.filter((step) => step.error)).toEqual([]);
  const fieldOf = (op, field) => steps.filter((step) => step.op === op).map((step) => step[field]);
  expect(fieldOf('map.check', 'verified')).toEqual([true, true, true]);
  expect(fieldOf('prime.import', 'variant').slice(0, 3)).toEqual(['self', 'foreign', 'foreign']);
  expect(Math.min(...fieldOf('wait', 'durationUs'))).toBeGreaterThanOrEqual(40_000);
});

test('movable pages are told from held ones, and pinned ones make ranges busy', async () => {
  const { of, events } = await runLive(board.shell, shippedWorkload('pinned-pages'));
  for (const { usedPages, lentPages, idlePages, totalPages } of of('cma.usage')) {
    expect(usedPages + lentPages + idlePages).toBe(totalPages);
  }
  expect(of('cma.usage').some((usage) => usage.usedPages === 80 && usage.lentPages > 1000)).toBe(
    true,
  );
  const request = (owner) => of('cma.alloc').find((event) => event.owner === owner);
  expect(request('migrated').migratedPages).toBeGreaterThan(0);
  expect(request('blocked')).toMatchObject({ error: 'EBUSY' });
  expect(request('retried')).toMatchObject({ error: null });
  // The simulator has no process to name, and its finding must match.
  const errors = findingsOf(events).filter(({ severity }) => severity === 'error');
  expect(errors).toMatchObject([{ kind: 'cma.pinned', subject: 'reserved' }]);
  expect(of('cma.pins').length).toBeGreaterThan(0);
});

test('commands run with collectors watching, and their text stays text', async () => {
  const output = [];
  const text = `${'long '.repeat(200)}~%*@#[< é`;
  const { steps, of } = await runLive(
    board.shell,
    [
      { op: 'command', run: `echo '${text}'\nprintf unfinished; exit 3` },
      { op: 'command', run: 'cd /sys/kernel/debug/cma/reserved; echo 10 >alloc' },
      { op: 'command', run: 'cd /sys/kernel/debug/cma/reserved; echo 10 >free' },
      { op: 'gpu.scene', client: 'app', frames: 1, width: 8, height: 8 },
    ],
    { onOutput: (line) => output.push(line) },
  );
  expect(output).toEqual([text, 'unfinished']);
  expect(steps).toMatchObject([
    { error: 'exit 3' },
    { error: null, cmaUsedPages: 90, cmaPage: 80 },
    { error: null, cmaUsedPages: 80 },
    { skipped: expect.stringContaining('No Mali driver is bound') },
  ]);
  expect(of('cma.alloc')).toMatchObject([{ pages: 10 }]);
});

test('a line that can lose and mangle text changes nothing', async () => {
  let lines = 0;
  const spoil = (line) => {
    lines++;
    if (lines % 23 === 0) return [];
    if (lines % 17 === 0) return [`${line.slice(0, 9)}[ 12.345678] noise`, line.slice(9)];
    return lines % 13 === 0 ? [line, line] : [line];
  };
  const { shell } = board;
  const noisy = {
    link: 'serial',
    closed: shell.closed,
    run: shell.run.bind(shell),
    upload: shell.upload.bind(shell),
    async start(command, onLine) {
      const process = await shell.start(command, (line) =>
        spoil(line).forEach((one) => onLine(one)),
      );
      const writeLine = (line) => {
        expect(line.length).toBeLessThan(255);
        for (const one of spoil(line)) process.writeLine(one);
      };
      return { ...process, writeLine };
    },
  };
  const { workload, steps } = kernelAnswer('fragmentation');
  expect(answersOf((await runLive(noisy, workload)).steps)).toEqual(steps);
});

describe('with the bitmap but no tracing', () => {
  beforeAll(() => board.shell.run('mount -t tmpfs none /sys/kernel/debug/tracing/events'));
  afterAll(() => board.shell.run('umount /sys/kernel/debug/tracing/events'));

  test('requests come from its differences', async () => {
    const run = await runLive(board.shell, FAILURES);
    expect(run.of('source')).toContainEqual(
      expect.objectContaining({ source: 'cma-trace', present: false }),
    );
    expectEachRequestOnce(run);
  });

  test('failures are reported even without the log', async () => {
    await board.shell.run('mv /dev/kmsg /dev/hidden-kmsg');
    onTestFinished(async () => void (await board.shell.run('mv /dev/hidden-kmsg /dev/kmsg')));
    const run = await runLive(board.shell, FAILURES);
    expect(run.of('source')).toContainEqual(
      expect.objectContaining({ source: 'kernel-log', present: false }),
    );
    expectEachRequestOnce(run);
  });
});

describe('with debugfs unmounted', () => {
  beforeAll(async () => {
    expect(await board.shell.run('umount /sys/kernel/debug')).toMatchObject({ exitCode: 0 });
  });

  test.each(ANSWERED)(
    '%s gives the same errors and handles, and no figure for CMA',
    async (name) => {
      const { workload, steps } = kernelAnswer(name);
      const run = await runLive(board.shell, workload);
      const unknown = { cmaUsedPages: null, cmaPage: null };
      expect(answersOf(run.steps)).toEqual(steps.map((step) => ({ ...step, ...unknown })));
      expect(run.of('cma.area')).toMatchObject([{ basePfn: BASE_PFN, pages: 8192 }]);
      expect(run.of('cma.usage').at(-1)).toMatchObject({ totalPages: 8192, usedPages: null });
      const bitmap = run.of('source').find(({ source }) => source === 'cma-bitmap');
      expect(bitmap).toMatchObject({ present: false, detail: expect.stringContaining('mount -t') });
    },
  );
});

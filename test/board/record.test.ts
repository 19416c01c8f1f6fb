import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { recordBoard } from '#electron/board/run/record';
import { findingsOf } from '#test/core/analysis/diagnosis/support';
import { shippedProfile } from '#test/simulator/support';
import { eventLog } from '#test/support/event-log';
import { PATIENTLY } from '#test/support/processes';
import { runLive, startLiveBoard, traces } from './support/live';

const KERNEL_LINES = [
  'lima 13000000.gpu: mmu page fault at 0x2a4c0 from bus id 0 of type read on ppmmu1',
  'Mali: Page fault detected at 0x40020000 from bus id 3 of type write on Mali-400 MMU for GP',
  '[drm:lima_sched_timedout_job] *ERROR* lima job timeout',
];

const COMMAND = [
  'cd /sys/kernel/debug/cma/reserved; echo 100 >alloc',
  ...KERNEL_LINES.map((line) => `echo '${line}' >/dev/kmsg`),
  'echo 100 >free; echo finished; exit 5',
].join('\n');

let board;
beforeAll(async () => {
  board = await startLiveBoard();
});
afterAll(() => board?.stop());

const noProbe = (shell) => ({
  link: 'ssh',
  run: shell.run.bind(shell),
  start: shell.start.bind(shell),
  upload: () => Promise.reject(new Error('There is no room')),
});

describe.each([
  ['the probe', (shell) => shell],
  ["BusyBox's shell, where the probe cannot be sent", noProbe],
])('recording through %s', (_, adapt) => {
  test("gives a command's CMA requests, and faults and timeouts from the log", async () => {
    const before = await traces(board.shell);
    const { events, of, onEvent } = eventLog();
    const output = [];
    const result = await recordBoard({
      shell: adapt(board.shell),
      profile: shippedProfile(),
      command: COMMAND,
      onEvent,
      onOutput: (line) => output.push(line),
    });

    expect([result, output]).toEqual([{ exitCode: 5 }, ['finished']]);
    expect(of('command.output')).toMatchObject([{ text: 'finished' }]);
    expect(of('cma.alloc')).toMatchObject([{ pages: 100, pfn: 0x7b400 + 80 }]);
    expect(of('cma.release')).toMatchObject([{ pages: 100 }]);
    // Under load the kernel has remarks of its own, but none from its boot may be among them.
    const logged = of('log.line').map(({ text }) => text);
    expect(logged).toEqual(expect.arrayContaining(KERNEL_LINES));
    expect(of('cma.area')).toHaveLength(1);
    expect(of('mmu.fault')).toMatchObject([
      { mmu: 'mali', address: 0x2a4c0, unit: 'ppmmu1' },
      { mmu: 'mali', address: 0x40020000, access: 'write' },
    ]);
    expect(of('gpu.timeout')).toHaveLength(1);
    expect(of('mmu.fault')[0].timeUs).toBeGreaterThan(of('cma.alloc')[0].timeUs);
    expect(events.at(-1)).toMatchObject({ outcome: 'done', command: { exitCode: 5 } });
    await expect.poll(() => traces(board.shell), PATIENTLY).toBe(before);
  });

  test("keeps a command's input open, and finds its crash", async () => {
    const { events, of, onEvent } = eventLog();
    const command = 'read -t 1 line; kill -SEGV $$';
    await recordBoard({ shell: adapt(board.shell), profile: shippedProfile(), command, onEvent });
    // At the end of its input, read would return at once.
    expect(of('run.end')[0].timeUs).toBeGreaterThanOrEqual(1e6);
    expect(findingsOf(events)[0]).toMatchObject({ title: expect.stringContaining('SIGSEGV') });
  });
});

test("another program's dma-bufs are seen, and its tracing goes on undisturbed", async () => {
  const { of, onEvent } = eventLog();
  const stop = new AbortController();
  const profile = shippedProfile();
  const recording = recordBoard({ shell: board.shell, profile, signal: stop.signal, onEvent });
  await expect.poll(() => of('source'), PATIENTLY).not.toEqual([]);

  const release = new AbortController();
  const steps = [
    { op: 'heap.alloc', bytes: '1M', as: 'frame' },
    { op: 'prime.import', client: 'app', fd: 'frame' },
    { op: 'wait', ms: 3_600_000 },
  ];
  const other = runLive(await board.connect(), steps, { signal: release.signal });
  const kinds = () => of('buffer.hold').map(({ kind }) => kind);
  await expect.poll(() => kinds().sort(), PATIENTLY).toEqual(['attachment', 'fd', 'handle']);
  release.abort();
  expect((await other).of('cma.alloc')).toHaveLength(1);
  await expect.poll(() => of('buffer.free'), PATIENTLY).toHaveLength(1);
  stop.abort();

  expect(await recording).toEqual({ exitCode: null });
  expect(of('buffer.create')).toMatchObject([{ bytes: 2 ** 20, kind: 'reserved' }]);
  expect([of('cma.alloc').length, of('cma.release').length]).toEqual([1, 1]);
});

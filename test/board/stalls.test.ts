import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Pipeline } from '#core/analysis/pipeline';
import { recordBoard } from '#electron/board/run/record';
import { loadDiagnosed } from '#electron/workbench/storage/read-events';
import { eventually, openWindow } from '#test/browser/support/window';
import { shippedProfile } from '#test/simulator/support';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { targetWords } from './support/cma-user';
import { runOn, startLoop, startStallingKmscube } from './support/kmscube';
import { startLiveBoard, traces } from './support/live';

/** Several times what a frame takes on a loaded host. */
const STALL_MS = 1000;
/** Three stalls at least, as every fourth frame has one. */
const FRAMES = 14;

let board;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali' });
});
afterAll(() => board?.stop());

const record = (...words) => runCli(['record', ...targetWords(board), ...words]);

test('an unknown tracepoint is refused, with those of a like name', async () => {
  const { status, stderr } = await record('--event', 'sched:sched_swich', '--', 'true');
  expect(status).toBe(2);
  expect(stderr).toContain('no tracepoint "sched:sched_swich". It has sched:sched_switch.');
});

test("the user's events are kept, in a buffer of the user's size, and the recorder does not trace itself", async () => {
  const before = await traces(board.shell);
  const out = join(temporaryFolder(), 'events.obcap');
  const events = ['--event', 'sched_process_exec', '--event', 'irq:irq_handler_e*'];
  const command =
    'cat /sys/kernel/debug/tracing/instances/*/buffer_size_kb; /bin/sleep 1; pidof dropbear';
  const { status, stdout } = await record(
    ...events,
    '--buffer-size',
    '7M',
    '--out',
    out,
    '--',
    command,
  );
  expect(status).toBe(0);
  // The kernel rounds the size up to whole pages of events.
  expect(Math.floor(parseInt(stdout) / 1024)).toBe(7);

  const { model } = await loadDiagnosed(out);
  const lines = model.log.map(({ text }) => text);
  expect(lines).toContainEqual(expect.stringContaining('sched_process_exec: filename=/bin/sleep'));
  // A recording by itself has this tracepoint only for the PPs.
  expect(lines).toContainEqual(expect.stringMatching(/irq_handler_entry: irq=\d+ name=eth0/));
  const tasks = model.cpu.between(0, Infinity).runs.map(({ task }) => task);
  expect(tasks).toContainEqual(expect.stringMatching(/^sleep-/));
  // The newest ssh server is the recording's. The test's own may show up at any time.
  const server = Math.max(...stdout.split('\n')[1].split(' ').map(Number));
  expect(server).toBeGreaterThan(1);
  expect(tasks).not.toContain(`dropbear-${server}`);
  expect(await traces(board.shell)).toBe(before);
});

describe('a kmscube that is already running, beside a busy and a sleepy program', () => {
  let setStall;
  beforeAll(async () => {
    setStall = await startStallingKmscube(board.shell);
    await startLoop(board.shell, 'napper', 2, 'sleep 1');
    await startLoop(board.shell, 'cruncher', 1);
    await runOn(board.shell, 'renice -n 19 -p $(pidof cruncher)');
  });

  test.each([
    ['compute', 'running'],
    ['sleep', 'sleeping'],
    ['block', 'blocked'],
    ['cma', 'cma'],
  ])('is late for "%s" with the cause %s', async (stall, cause) => {
    await setStall(`${stall} ${STALL_MS}`);
    const [pipeline, enough] = [new Pipeline(), new AbortController()];
    await recordBoard({
      shell: board.shell,
      profile: shippedProfile(),
      gpuMappings: 'off',
      signal: enough.signal,
      onEvent(event) {
        pipeline.add(event);
        if (pipeline.figures.coverage.countOf('gpu.frame') >= FRAMES) enough.abort();
      },
    });
    const findings = pipeline.diagnosis.findings().filter(({ kind }) => kind.startsWith('gpu.'));
    expect(findings).toMatchObject([{ kind: 'gpu.waiting', cause, subject: 'kmscube' }]);
  });

  test('is preempted, and the window names by whom', async () => {
    const { page, side, connect, press, showView, figure, screenshots } = await openWindow();
    await connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
    await press('Trust this key');
    // The scheduler favours a program that mostly sleeps, so this one needs work to be kept from.
    await setStall(`compute ${STALL_MS}`);
    for (let count = 0; count < 3; count++) await startLoop(board.shell, 'indexer', 2);
    onTestFinished(() => runOn(board.shell, 'killall indexer'));

    await press('Record…');
    await press('Record');
    await showView('Findings');
    const findings = () => side('left').getByRole('article').allInnerTexts();
    await eventually(findings).toContainEqual(
      expect.stringContaining('Frames are late while indexer takes the CPU from kmscube'),
    );
    await showView('Mali');
    await eventually(() => figure('left', 'Thread')).toMatch(/^kmscube-\d+$/);
    await page.getByRole('img', { name: 'Tasks on each core over time' }).waitFor();
    await screenshots('preempted-live');
  });
});

import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { recordBoard } from '#electron/board/run/record';
import { findingsOf } from '#test/core/analysis/diagnosis/support';
import { shippedProfile } from '#test/simulator/support';
import { eventLog } from '#test/support/event-log';
import { installCulprit } from './support/culprit';
import { startLiveBoard } from './support/live';

const PAGE_OWNER = '/sys/kernel/debug/page_owner';

let board, culprit, pinner, viewer;
const run = (command) => board.shell.run(command, { deadlineMs: 60_000 });

beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali', kernelArguments: 'cma=64M' });
  culprit = await installCulprit(board.shell);
  pinner = await installCulprit(board.shell, 'pinner');
  viewer = await culprit.named('viewer');
  // A stock kernel has no bitmap.
  await run('mount -t tracefs none /sys/kernel/tracing; mount -t tmpfs none /sys/kernel/debug');
});
afterAll(() => board?.stop());

async function record(command, kind) {
  const { events, of, onEvent } = eventLog();
  const options = { profile: shippedProfile(), gpuMappings: 'off', command, onEvent };
  await recordBoard({ shell: board.shell, ...options });
  return { of, found: findingsOf(events).filter((finding) => finding.kind === kind) };
}

/** Leaves the pinner's pages in CMA, beside more of an innocent process's. */
async function plant(program, name, words) {
  const filler = await culprit.start('filler', 'hold 560');
  const pids = [await culprit.start('innocent', 'hold 50'), await program.start(name, words)];
  await culprit.stop(filler);
  onTestFinished(() => culprit.stop(...pids));
}

test('the pinning process is named, unless the board hides its pages', async () => {
  await plant(culprit, 'camerad', 'pin 24');
  const { found } = await record(`${viewer} ask 56`, 'cma.pinned');
  expect(found).toMatchObject([{ subject: 'camerad', confidence: 'certain' }]);

  await run('mount --bind /dev/null /proc/kpageflags');
  onTestFinished(() => run('umount /proc/kpageflags'));
  const blind = await record(`${viewer} ask 56`, 'cma.pinned');
  expect(blind.found).toMatchObject([
    { subject: 'reserved', explanation: expect.stringContaining('Whose they are is not known') },
  ]);
});

test('a process that only shares the pinned pages is not named', async () => {
  await plant(pinner, 'codec', 'shared 24');
  const { found } = await record(`${viewer} ask 56`, 'cma.pinned');
  expect(found).toMatchObject([{ subject: 'codec' }]);
  expect(JSON.stringify(found[0].evidence)).toContain('bystander');
});

test('pages that nobody maps are tied to a process only by page_owner', async () => {
  await plant(pinner, 'thumbd', 'unmapped 24');
  const { of, found } = await record(`${viewer} ask 56`, 'cma.pinned');
  expect(found).toMatchObject([{ subject: 'reserved' }]);

  // This kernel has no page_owner. A file stands in, with a record at the offset of its pfn.
  const [{ pfn }] = of('cma.pins')[0].stuckPages;
  const owner =
    'Page allocated via order 0, mask 0x8(__GFP_MOVABLE), pid 9, tgid 9 (thumbd), ts 1 ns\\n' +
    `PFN ${pfn} type Movable Block 1 type CMA Flags 0x0()\\n handle_mm_fault+0x4/0x90\\n\\n`;
  await run(`printf '${owner}' | dd of=${PAGE_OWNER} bs=1 seek=${pfn}`);
  onTestFinished(() => run(`rm ${PAGE_OWNER}`));
  const known = await record(`${viewer} ask 56`, 'cma.pinned');
  expect(known.found).toMatchObject([{ subject: 'thumbd', confidence: 'likely' }]);
});

test('requests that a real-time task holds up are put down to it', async () => {
  const { found } = await record(`${viewer} ambush 1 6 audiod`, 'cma.slow');
  expect(found).toMatchObject([{ severity: 'info', cause: 'preempted', subject: 'audiod' }]);
});

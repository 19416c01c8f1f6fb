import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { KIB, MIB } from '#core/base/units';
import { runQuery } from '#core/presentation/queries/index';
import { recordBoard } from '#electron/board/run/record';
import { eventually, openWindow } from '#test/browser/support/window';
import { shippedProfile } from '#test/simulator/support';
import { runCli } from '#test/support/cli';
import { eventLog } from '#test/support/event-log';
import { modelOf, pipelineOf } from '#test/support/events';
import { targetWords } from './support/cma-user';
import { installCulprit } from './support/culprit';
import { startLiveBoard } from './support/live';

let board;
let culprit;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali', kernelArguments: 'cma=96M' });
  culprit = await installCulprit(board.shell);
});
afterAll(() => board?.stop());

const run = (command) => board.shell.run(command, { deadlineMs: 60_000 });

async function record(command) {
  const { events, onEvent } = eventLog();
  const signal = AbortSignal.timeout(200_000);
  await recordBoard({ shell: board.shell, profile: shippedProfile(), command, onEvent, signal });
  expect(events.at(-1)).toMatchObject({ outcome: 'done' });
  const { summary, diagnosis } = pipelineOf(events);
  return { events, ...summary.result(), findings: diagnosis.findings() };
}

const mibByProcess = ({ cmaHolders }) =>
  Object.fromEntries(cmaHolders.map(({ process, bytes }) => [process, bytes / MIB]));

/** Waits on the board until a process has so many descriptors. */
const untilFds = (pid, count) =>
  `until [ $(ls /proc/${pid}/fd | wc -l) -ge ${count} ]; do sleep 0.3; done`;

describe('on a board that is joined late', () => {
  const PROGRAMS = {
    camerad: 'keep 3 4',
    mapper: 'keep 1 3 mapping',
    importer: 'keep 2 2 import',
    texturer: 'keep 1 1 texture',
    compositor: 'keep 5 2 dumb',
    viewer: 'keep 2 1 gem-map',
    exporter: 'keep 3 3 gem-all',
    giver: 'give 2 4 taker',
    parent: 'fork 7 1 child',
    scattered: 'keep 4 2 system',
    renderer: 'keep 4 2 lima',
    hoarder: 'hold 8',
  };
  const HELD = {
    ...{ camerad: 12, compositor: 10, exporter: 9, taker: 8, parent: 7, child: 7 },
    ...{ importer: 4, mapper: 3, viewer: 2, texturer: 1 },
  };
  const pids = {};
  beforeAll(async () => {
    for (const [name, words] of Object.entries(PROGRAMS)) {
      pids[name] = await culprit.start(name, words);
    }
  });
  afterAll(() => culprit.stop(...Object.values(pids)));

  test('each way to hold CMA is found, and other memory is left out', async () => {
    const look = async () => (await run('dmesg; cat /sys/kernel/debug/dma_buf/bufinfo')).output;
    const before = await look();
    const recording = await record('true');
    expect(mibByProcess(recording)).toEqual(HELD);
    expect(recording.cmaHolders[0]).toEqual({
      process: 'camerad',
      pid: pids.camerad,
      bytes: 12 * MIB,
    });
    expect(recording.cmaHeld).toMatchObject({
      ...{ moment: 'end', foundBy: 'scan', limits: [] },
      ...{ processBytes: 56 * MIB, sharedBytes: 7 * MIB, kernelBytes: 256 * KIB },
    });
    expect(recording.cmaHeld.unaccountedBytes).toBeLessThan(256 * KIB);
    expect(recording.findings).toEqual([]);
    expect(await look()).toBe(before);

    const model = modelOf(recording.events);
    const page = { timeUs: model.endUs, filter: 'exporter', offset: 0, limit: 10 };
    const kinds = ({ holders }) => holders.map(({ kind }) => kind).sort();
    expect(runQuery(model, 'buffers', page).rows.map(kinds)).toEqual(
      Array(3).fill(['fd', 'handle', 'mapping']),
    );
  });

  test('"record -- true" prints them on a kernel with no bitmap', async () => {
    await run('mount -t tmpfs none /sys/kernel/debug/cma');
    onTestFinished(() => run('umount /sys/kernel/debug/cma'));
    const { stdout } = await runCli(['record', ...targetWords(board), '--', 'true']);
    expect(stdout).toContain('CMA at the end: processes held 56 MiB');
    for (const [name, mib] of Object.entries(HELD))
      expect(stdout).toContain(`${mib} MiB  ${name} (`);
    expect(stdout).toContain('not known without the bitmap');
  });
});

test('leaks are named among innocents, whatever holds them, and though they end first', async () => {
  const leakers = {
    threaded: 'leak 500 thread',
    tiler: 'leak 400 dumb',
    mapper: 'leak 300 mapping',
  };
  const others = { camerad: 'keep 4 5', player: 'play 2', giver: 'give 1 6 taker' };
  const starts = [];
  for (const [name, words] of Object.entries({ ...others, ...leakers })) {
    starts.push(`${await culprit.named(name)} ${words} & ${name}=$!; all="$all $!"`);
  }
  const script = [...starts, untilFds('$threaded', 24), 'kill $all; wait'];
  const { findings, events } = await record(script.join('\n'));
  const leaks = findings.filter(({ kind }) => kind.startsWith('leak.'));
  expect(leaks.map(({ subject }) => subject).sort()).toEqual(Object.keys(leakers).sort());
  const atEnd = runQuery(modelOf(events), 'cmaHolders', { timeUs: events.at(-1).timeUs });
  expect(atEnd).toMatchObject({ rows: [], kernelBytes: 256 * KIB });
});

test('the window names the process whose leak made a request fail', async () => {
  const pids = [
    await culprit.start('camerad', 'keep 6 4'),
    await culprit.start('compositor', 'keep 8 2 dumb'),
  ];
  const { page, side, connect, press, showView, screenshots } = await openWindow();
  await connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');
  await press('Record…');
  const player = `while ${await culprit.named('player')} ask 20 | grep -q served; do sleep 1; done`;
  await page.getByLabel('Command').fill(`${await culprit.named('thumbd')} leak 1500 & ${player}`);
  await press('Record');
  onTestFinished(() => culprit.stop(...pids));

  await showView('Findings');
  const findings = () => side('left').getByRole('article').allInnerTexts();
  await eventually(findings).toContainEqual(expect.stringContaining('CMA is'));
  expect((await findings())[0]).toContain('thumbd leaks CMA');

  await eventually(() => page.locator('section[aria-busy="true"]').count()).toBe(0);
  await showView('CMA');
  const holders = side('left').getByRole('region', { name: 'Holders' });
  await side('left').getByTitle('Show the area at this moment').first().click();
  await eventually(() => holders.innerText()).toMatch(/thumbd\s+\d+\s+[\d.]+ MiB\s+\+[\d.]+ MiB/);
  expect(await holders.innerText()).toMatch(new RegExp(`camerad\\s+${pids[0]}\\s+24 MiB\\s+none`));
  expect(await side('left').getByRole('region', { name: 'Page map' }).innerText()).toContain(
    `compositor-${pids[1]}`,
  );
  await holders.scrollIntoViewIfNeeded();
  await screenshots('holders');

  await showView('Buffers');
  const buffers = side('left').getByRole('region', { name: 'Buffers at the cursor' });
  await eventually(() => buffers.innerText()).toContain(`compositor-${pids[1]}: handle 1`);
  await screenshots('holders-buffers');
});

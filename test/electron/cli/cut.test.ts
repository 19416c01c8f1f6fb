import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const RECORDING = join(ROOT, 'board-profiles/recordings/fragmentation.obcap');

const analyze = async (path) => (await runCli(['analyze', path, '--json'])).json;
const eventsOf = (path) =>
  readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => JSON.parse(line));

async function exported(name, ...words) {
  const out = join(temporaryFolder(), name);
  expect(await runCli(['export', ...words, '--out', out])).toMatchObject({ status: 0 });
  return out;
}

test('a range around the failure has the diagnosis of the whole, in every format', async () => {
  const failure = eventsOf(RECORDING).findLast(({ type, error }) => type === 'cma.alloc' && error);
  const fromMs = Math.floor(failure.timeUs / 1000) - 20;
  const [fromUs, toUs] = [fromMs * 1000, (fromMs + 80) * 1000];
  const range = ['--from', String(fromMs / 1000), '--to', `${fromMs + 80}ms`];
  const path = await exported('cut.obcap', RECORDING, ...range);
  expect(eventsOf(path).filter(({ timeUs }) => timeUs < fromUs || timeUs > toUs)).toEqual([]);

  const [whole, cut] = [await analyze(RECORDING), await analyze(path)];
  expect(cut.findings[0]).toEqual(whole.findings[0]);
  expect(cut).toMatchObject({ cut: { fromUs, toUs }, cmaRegions: whole.cmaRegions });

  const csv = readFileSync(await exported('cut.csv', RECORDING, ...range), 'utf8');
  const timesUs = csv
    .trimEnd()
    .split('\r\n')
    .slice(1)
    .map((row) => Number(row.split(',')[1]));
  expect(timesUs).toEqual(eventsOf(path).map(({ timeUs }) => timeUs));
  const text = readFileSync(await exported('cut.txt', RECORDING, ...range), 'utf8');
  expect(text).toContain(`This is a cut from ${(fromMs / 1000).toFixed(3)} s to`);
});

test("a log is cut by the window's time, and keeps the area of the boot that it is in", async () => {
  const boot = (mib, last) => [
    '[    0.000000] Booting Linux on physical CPU 0x900',
    `[    0.000000] cma: Reserved ${mib} MiB at 0x70000000`,
    '[    5.000000] random: crng init done',
    `[   10.000000] ${last}`,
  ];
  const failure = 'cma: cma_alloc: reserved: alloc failed, req-size: 9000 pages, ret: -12';
  const log = join(temporaryFolder(), 'console.log');
  writeFileSync(
    log,
    [...boot(64, 'reboot: Restarting system'), ...boot(32, failure), ''].join('\n'),
  );
  const cut = await analyze(await exported('cut.obcap', log, '--from', '17'));
  expect(cut).toMatchObject({ cut: { fromUs: 7e6 }, cmaRegions: [{ bytes: 32 * 2 ** 20 }] });
  expect(cut.findings[0]).toEqual(
    (await analyze(log)).findings.find(({ kind }) => kind === 'cma.too-small'),
  );
});

test.each([
  [['export', RECORDING, '--from', '1h'], 'It runs from 0.000 s to'],
  [['export', RECORDING, '--from', '2', '--to', '1'], '--to must be later than --from'],
  [['export', RECORDING, '--to', 'noon'], 'Expected a time such as'],
  [['export', RECORDING, RECORDING], 'A capture is made of one file'],
  [['record', '--target', 'sim', '--keep', '10'], 'with its unit, such as 4s, 10m or 2h'],
  [['record', '--target', 'sim', '--keep', '0s'], 'a second or more'],
  [['record', '--target', 'sim', '--until', 'dawn'], 'failure'],
  [['record', '--target', 'sim', '--keep', '4s', '--twin', 'twin.obcap'], 'A twin needs the whole'],
])('is refused: $1', async (words, reason) => {
  const out = join(temporaryFolder(), 'cut.obcap');
  const { status, stderr } = await runCli([...words, '--out', out]);
  expect([status, stderr, existsSync(out)]).toEqual([2, expect.stringContaining(reason), false]);
});

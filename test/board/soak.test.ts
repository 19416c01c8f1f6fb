import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, openWindow } from '#test/browser/support/window';
import { runCli, startCli } from '#test/support/cli';
import { PATIENTLY } from '#test/support/processes';
import { temporaryFolder } from '#test/support/temporary-folder';
import { targetWords } from './support/cma-user';
import { installCulprit } from './support/culprit';
import { startLiveBoard } from './support/live';

const KEEP_US = 4e6;

let board;
let culprit;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali', kernelArguments: 'cma=64M' });
  culprit = await installCulprit(board.shell);
});
afterAll(() => board?.stop());

const newPath = () => join(temporaryFolder(), 'soak.obcap');
const analyze = async (path) => (await runCli(['analyze', path, '--json'])).json;
const soak = (out, ...words) => [
  'record',
  ...targetWords(board),
  '--out',
  out,
  '--keep',
  '4s',
  ...words,
];

/** The last line may be half written. */
function eventsOf(path) {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  return lines.slice(1, -1).map((line) => JSON.parse(line));
}

/** Holds buffers, is quiet for longer than the stretch, asks for too much, and would never end. */
async function failingCommand() {
  const [hoarder, asker] = [await culprit.named('hoarder'), await culprit.named('asker')];
  const ready = `${hoarder}.out`;
  const hoard = `: >${ready}; ${hoarder} keep 12 3 >${ready} & until [ -s ${ready} ]; do sleep 0.1; done`;
  return `${hoard}; sleep 7; ${asker} ask 40; sleep 3600`;
}

test('a soak ends at its failure, and its last stretch still says who held the area', async () => {
  const out = newPath();
  const recorded = await runCli(
    soak(out, '--until', 'failure', '--json', '--', await failingCommand()),
  );
  expect(recorded).toMatchObject({ status: 0, json: { outcome: 'done', commandExitCode: null } });

  const events = eventsOf(out);
  const requests = events.filter(({ type }) => type === 'cma.alloc');
  // The log may report the failure before the trace does, and names no task or latency.
  expect(requests).toMatchObject([{ pfn: null, pages: 10_240 }]);
  const [{ timeUs, latencyUs }] = requests;
  expect(events[0]).toMatchObject({
    type: 'capture.cut',
    timeUs: Math.floor(timeUs - (latencyUs ?? 0) - KEEP_US),
  });

  // The command's own report is of the whole recording, which may also have slow requests.
  const cut = await analyze(out);
  const ofCma = ({ findings }) =>
    findings.filter(({ kind, severity }) => severity === 'error' && /^(cma|leak|run)/.test(kind));
  expect(ofCma(cut)).toEqual(ofCma(recorded.json));
  expect(JSON.stringify(ofCma(cut))).toContain('hoarder');
  expect(cut.cmaHolders).toEqual(recorded.json.cmaHolders);
  expect(cut.cmaHolders[0]).toMatchObject({ process: 'hoarder', bytes: 36 * 2 ** 20 });
});

test('after kill -9 the capture opens, and has the last stretch', async () => {
  const out = newPath();
  const child = startCli(soak(out, '--', `${await culprit.named('player')} play 1`));
  child.stdout.resume();
  await expect.poll(() => eventsOf(out)[0]?.timeUs, PATIENTLY).toBeGreaterThan(KEEP_US);
  const seenUs = eventsOf(out).at(-1).timeUs;
  child.kill('SIGKILL');
  await once(child, 'close');

  const { cut, cmaRegions, cmaRequests } = await analyze(out);
  const lastUs = Math.max(...eventsOf(out).map(({ timeUs }) => timeUs));
  expect(lastUs).toBeGreaterThanOrEqual(seenUs);
  expect(lastUs - cut.fromUs).toBeGreaterThanOrEqual(KEEP_US);
  expect(cmaRegions).not.toEqual([]);
  expect(cmaRequests.count).toBeGreaterThan(0);
});

test('the Record dialog has both settings', async () => {
  const { page, side, header, connect, press, showView, screenshots } = await openWindow();
  await connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');
  await press('Record…');
  await page.getByLabel('Command').fill(await failingCommand());
  await page.getByLabel('End at the first').check();
  await page.getByLabel('Keep only the last').fill('4');
  await press('Record');
  expect(await page.getByRole('dialog').getByRole('alert').innerText()).toContain('with its unit');
  await page.getByLabel('Keep only the last').fill('4s');
  await screenshots('record-soak-dialog');
  await press('Record');

  await eventually(() => header('left').innerText()).toMatch(
    /cut from [\d.]+ s[^]*Ended after the first failure: CMA request/,
  );
  await showView('CMA');
  await screenshots('record-soak');
  await showView('Findings');
  await eventually(() => side('left').getByRole('article').allInnerTexts()).toContainEqual(
    expect.stringContaining('hoarder'),
  );
});

test('a panic, which only the console shows, ends a soak as done', async () => {
  const out = newPath();
  const words = ['--until', 'failure', '--console', board.consolePath, '--json'];
  const { status, json } = await runCli(
    soak(out, ...words, '--', 'sleep 1; echo c >/proc/sysrq-trigger'),
  );
  expect([status, json.outcome]).toEqual([0, 'done']);
  expect(await analyze(out)).toMatchObject({ panics: 1 });
});

import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, startCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

function simulationOf(steps) {
  const path = join(temporaryFolder(), 'workload.json');
  writeFileSync(path, JSON.stringify({ name: 'long', steps }));
  return ['run', path, '--target', 'sim'];
}

test('a long simulation shows progress, and Ctrl-C ends it as cancelled with a result', async () => {
  const out = join(temporaryFolder(), 'run.obcap');
  const words = simulationOf([
    { op: 'wait', ms: 1 },
    { op: 'gpu.scene', client: 'app', frames: 10_000_000, width: 640, height: 480 },
  ]);
  const child = startCli([...words, '--json', '--out', out]);
  onTestFinished(() => child.kill('SIGKILL'));
  const ended = Promise.all([text(child.stdout), once(child, 'close')]);
  let notes = '';
  while (!/Simulated 1 of 2 steps, [\d,]+ frames/.test(notes)) {
    notes += await once(child.stderr, 'data');
  }
  child.kill('SIGINT');

  const [stdout, [status]] = await ended;
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject({ outcome: 'cancelled', steps: [{ op: 'wait' }] });
  const lastEvent = JSON.parse(readFileSync(out, 'utf8').trimEnd().split('\n').at(-1));
  expect(lastEvent).toMatchObject({ type: 'run.end', outcome: 'cancelled' });
});

test.each([
  ['a temporary folder', {}],
  ['no temporary folder', { TMPDIR: '/no/such/folder' }],
])('steps beyond what is held in memory all come out, in order, with %s', async (_with, env) => {
  const words = simulationOf([{ op: 'repeat', times: 2500, steps: [{ op: 'wait', ms: 1 }] }]);
  const { json, stdout } = await runCli([...words, '--json'], { env });
  expect(json.steps.map(({ index }) => index)).toEqual([...Array(2500).keys()]);
  expect(stdout).toBe(`${JSON.stringify(json, null, 2)}\n`);
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KERNEL_ANSWERS, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const SIMULATE = [
  'run',
  join(KERNEL_ANSWERS, 'fragmentation.workload.json'),
  '--target',
  'sim',
  '--profile',
  'qemu-exynos4210',
];

test("run prints the real kernel's steps as one JSON document", async () => {
  const expected = JSON.parse(
    readFileSync(join(KERNEL_ANSWERS, 'fragmentation.expected.json'), 'utf8'),
  );
  const { status, json } = await runCli([...SIMULATE, '--json']);
  expect(status).toBe(0);
  expect(json).toMatchObject(expected);
});

test('compare passes two seeds of one run, and fails a run with a larger area', async () => {
  const folder = temporaryFolder();
  const [first, second, larger, junit] = ['a.obcap', 'b.obcap', 'c.obcap', 'junit.xml'].map(
    (name) => join(folder, name),
  );
  await runCli([...SIMULATE, '--out', first]);
  await runCli([...SIMULATE, '--out', second, '--seed', '2']);
  await runCli([...SIMULATE, '--out', larger, '--cma', '64M']);

  expect((await runCli(['compare', first, second])).status).toBe(0);
  const { status, json } = await runCli(['compare', first, larger, '--json', '--junit', junit]);
  expect([status, json.steps.first.index]).toEqual([1, 15]);
  expect(readFileSync(junit, 'utf8')).toMatch(/name="CMA failures"><failure message="2 against 0/);

  const tolerances = join(folder, 'loose.json');
  writeFileSync(tolerances, '{"stepFields": [], "cmaPeakPercent": 10, "cmaFailures": 2}');
  expect((await runCli(['compare', first, larger, '--tolerances', tolerances])).status).toBe(0);
  expect((await runCli(['analyze', first, '--json'])).json.cmaFailures).toEqual([
    { pages: 511, errno: -12 },
    { pages: 2025, errno: -12 },
  ]);
});

test('a wrong workload is refused with its place and cause', async () => {
  const path = join(temporaryFolder(), 'wrong.json');
  writeFileSync(path, '{"name": "x", "steps": [\n  {"op": "gem.close", "handle": "nope"}\n]}');
  const { status, stderr } = await runCli(['run', path, '--target', 'sim']);
  expect(status).toBe(2);
  expect(stderr).toContain('wrong.json:2:33: steps[0].handle: no earlier step has "as": "nope"');
});

test.each([
  [['analyze', 'no-such-file'], 'no such file'],
  [['run', 'leak', '--target', 'nowhere'], 'is not a target'],
  [['run', 'leak', '--target', 'sim', '--cma', 'lots'], 'Expected a size'],
  [['run', 'leak', '--target', 'sim', '--out', KERNEL_ANSWERS], 'it is a folder'],
  [
    ['run', 'scene-60fps', '--target', 'sim', '--pp-count', '0'],
    'PPs must be a whole number from 1 to 8',
  ],
  [['run', 'leak'], "required option '--target"],
  [['record', '--target', 'sim'], 'needs a board'],
  [['serve', 'no-such-file'], 'no such file'],
])('%j could not be done, and says why without a stack trace', async (words, cause) => {
  const { status, stderr, json } = await runCli([...words, '--json']);
  expect([status, json.error.includes(cause), stderr.includes('    at ')]).toEqual([
    2,
    true,
    false,
  ]);
});

test('two files that are not logs do not pass a comparison', async () => {
  const path = join(temporaryFolder(), 'notes.txt');
  writeFileSync(path, 'Remember to buy a longer cable.\n');
  expect(await runCli(['compare', path, path])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('nothing to compare'),
  });
});

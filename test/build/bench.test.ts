import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const RUN = ['--import', './build/scripts/register-typescript.js', 'test/benchmark/run.ts'];
const bench = (...names) =>
  spawnSync(process.execPath, [...RUN, ...names], { cwd: ROOT, encoding: 'utf8' });

function benchmark(body) {
  const path = join(temporaryFolder(), 'sample.ts');
  writeFileSync(path, `export default async (): Promise<unknown> => { ${body} };`);
  return path;
}

const reporting = (fields) =>
  benchmark(`return [{ name: 'sort', baseline: 2, baselineName: 'awk', unit: 's', ${fields} }]`);

test.each([
  ['value: 6, limit: 3', 0, '6 s beside 2 s (awk), ratio 3, limit 3: ok\n'],
  ['value: 7, limit: 3', 1, '7 s beside 2 s (awk), ratio 3.5, limit 3: OVER\n'],
  ['value: NaN, limit: 3', 1, 'ratio NaN, limit 3: OVER\n'],
  ['value: 7', 0, 'ratio 3.5\n'],
])('a figure with %s gives status %i', (fields, status, line) => {
  expect(bench(reporting(fields))).toMatchObject({ status, stdout: expect.stringContaining(line) });
});

test('a benchmark that throws fails the run, and the next is still measured', () => {
  const { status, stdout, stderr } = bench(benchmark('throw Error("lost")'), reporting('value: 1'));
  expect(status).toBe(2);
  expect(stderr).toContain('Error: lost');
  expect(stdout).toContain('ratio 0.5');
});

test('a wrong name lists the benchmarks, without their helpers', () => {
  const { status, stderr } = bench('scheduler-trace');
  expect(status).toBe(2);
  expect(stderr).toMatch(/no benchmark "scheduler-trace". Choose from: .*analyze/);
});

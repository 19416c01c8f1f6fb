import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli, startCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const SEQUENCE = JSON.stringify({
  variables: { cma: '64M' },
  steps: [
    { op: 'autoboot.stop' },
    { op: 'uboot', command: 'setenv bootargs cma={{cma}}' },
    { op: 'uboot', command: 'boot' },
    { op: 'login' },
    { op: 'shell', command: 'dmesg | grep "Reserved 64"' },
  ],
});

it('passes a good kernel, and then tells how a bad one differs from it', async () => {
  const home = temporaryFolder();
  const [file, out] = [join(home, 'boot.json'), join(home, 'bad.obcap')];
  writeFileSync(file, SEQUENCE);
  const good = await runCli(['boot', file, '--target', 'sim', '--json'], { home });
  expect(good).toMatchObject({ status: 0, json: { outcome: 'good', differences: null } });

  const bad = await runCli(['boot', file, '--target', 'sim', '--set', 'cma=32M', '--out', out], {
    home,
  });
  expect(bad.stdout).toMatch(/^Bad kernel\. Step 5 .*exit status 1/);
  expect(bad.stdout).toMatch(/differs from the last good boot.*Command line: cma=64M → cma=32M/s);
  expect(bad.stdout).toContain(`Saved ${out}`);
  expect(bad.status).toBe(1);
});

// To `git bisect run`, the usual status 2 would mean a bad kernel.
it.for([
  [['--target', 'sim', '--repeat', '0'], /Expected 1 or more/],
  [['nosuch', '--target', 'sim'], /Known: odroid-u3, .*origen/],
  [['origen', '--target', 'sim'], /Step 3 .*exynos4210-origen.dtb: no such file/],
  [['--target', 'serial:no-such-port'], /no serial port/],
  [['--target', 'sim', '--reset', 'exit 7'], /exit status 7/],
])('ends with 125 for %j', async ([words, message]) => {
  const { status, json } = await runCli(['boot', ...words, '--json']);
  expect([status, json.error ?? json.summary]).toEqual([125, expect.stringMatching(message)]);
});

it('stops a bisection when it is cancelled', async () => {
  const child = startCli(['boot', '--target', 'sim', '--repeat', '1000']);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

test('--stop-autoboot, --play and --cma work on the simulator', async () => {
  const path = join(temporaryFolder(), 'boot.json');
  const steps = [
    { op: 'uboot', command: 'boot', until: 'Starting kernel' },
    { op: 'login' },
    { op: 'shell', command: 'run prime-sharing; grep CmaTotal /proc/meminfo' },
  ];
  writeFileSync(path, JSON.stringify({ name: 'boot', steps }));
  const options = ['--cma', '64M', '--stop-autoboot', '--play', path, '--linger', '10'];
  const { status, stdout } = await runCli(['console', 'sim', ...options]);
  expect(stdout).toMatch(/ORIGEN # boot.*cma: Reserved 64 MiB.*CmaTotal: +65536 kB/s);
  expect(status).toBe(0);
});

test.each([
  [['sim', '--profile', 'qemu-exynos4210', '--stop-autoboot'], 'has no U-Boot'],
  [['no-such-port', '--cma', '64M'], 'the simulator only'],
])('console %j is refused', async (words, cause) => {
  const { status, stderr } = await runCli(['console', ...words]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});

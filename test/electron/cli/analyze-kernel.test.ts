import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { kernelTreeWith, WIDGET_DRIVER } from '#test/support/kernel-tree';
import { temporaryFolder } from '#test/support/temporary-folder';

const LOG = `[    0.000000] Linux version 6.1.0-rc1 (ci@lab) (gcc 12) #1 SMP
[    1.000000] s5p-widget 1000.w: error -ENOENT: failed to get clock
[    2.000000] gadget 2000.g: cannot find its firmware
[    3.000000]  widget_probe from really_probe+0x40/0x90
`;

test('analyze --kernel places error lines, and says what limits the answer', async () => {
  const log = join(temporaryFolder(), 'dmesg.txt');
  writeFileSync(log, LOG);
  const words = ['analyze', log, '--kernel', kernelTreeWith({ 'drivers/w.c': WIDGET_DRIVER })];

  const { stdout } = await runCli(words);
  expect(stdout).toMatch(/failed to get clock\n +from drivers\/w.c:9\n/);
  expect(stdout).toContain('has the source of 1 of 2 error lines');
  const { json } = await runCli([...words, '--json']);
  expect(json.errorLines.find(({ line }) => line === 2).source).toEqual(['drivers/w.c:9']);
  expect(json.kernelSource.remarks).toEqual([
    expect.stringContaining('The log is from Linux 6.1.0-rc1'),
    expect.stringContaining('A backtrace needs vmlinux'),
  ]);
});

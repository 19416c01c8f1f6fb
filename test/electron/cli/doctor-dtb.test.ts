import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { dtbOf } from '#test/support/device-tree';
import { kernelTreeWith } from '#test/support/kernel-tree';
import { SENSOR, SMALL_KERNEL, smallBoard, smallConfig } from '#test/support/small-board';
import { temporaryFolder } from '#test/support/temporary-folder';

/** A kernel's source, and an O= folder with a sound tree, its .config and these files. */
function build(files = {}) {
  const source = kernelTreeWith(SMALL_KERNEL);
  const folder = temporaryFolder();
  symlinkSync(source, join(folder, 'source'));
  const all = { 'board.dtb': dtbOf(smallBoard()), '.config': smallConfig(), ...files };
  for (const [name, content] of Object.entries(all)) writeFileSync(join(folder, name), content);
  const path = (name) => join(folder, name);
  const doctor = (...words) => runCli(['doctor', '--dtb', path('board.dtb'), ...words]);
  return { source, folder, path, doctor };
}

test('a sound tree passes, with its drivers and its memory map', async () => {
  const { folder, doctor } = build();
  const { status, stdout } = await doctor('--kernel', folder);
  expect(stdout).toMatch(/^\/soc\/mmc@3000 +drivers\/mmc\/acme.c:3 +CONFIG_MMC_ACME +built in$/m);
  expect(stdout).toMatch(/^0x40000000-0x5fffffff +512 MiB +RAM/m);
  expect(stdout).toContain('0 errors and 0 warnings.');
  expect(status).toBe(0);
});

test('--config replaces the .config, and an error fails the check', async () => {
  const edited = smallConfig({ I2C_ACME: 'n' }).replaceAll('\n', ' \r');
  const { source, path, doctor } = build({ other: edited });
  const words = ['--kernel', source, '--config', path('other')];
  expect(await doctor(...words, '--json')).toMatchObject({
    status: 1,
    json: {
      passed: false,
      findings: [{ kind: 'probe.option-off', subject: 'CONFIG_I2C_ACME', severity: 'error' }],
      config: ['CONFIG_I2C_ACME=y'],
    },
  });
  expect((await doctor(...words)).stdout).toMatch(/merge_config.*\nCONFIG_I2C_ACME=y\n/);
});

test('a driver that has changed since the last check is read again', async () => {
  const { source, folder, path } = build();
  const words = ['doctor', '--dtb', path('board.dtb'), '--kernel', folder, '--json'];
  expect((await runCli(words, { home: folder })).json.findings).toEqual([]);
  writeFileSync(join(source, 'drivers/light.c'), '');
  expect((await runCli(words, { home: folder })).json.findings).toMatchObject([
    { subject: SENSOR },
  ]);
});

test('an input of the wrong kind is refused with what to give instead', async () => {
  const { source, folder, path, doctor } = build({ short: 'CONFIG_I2C=y\n', notes: 'Buy milk.\n' });
  const refusals = [
    [[], '--dtb and --kernel'],
    [['--kernel', folder, '--target', 'sim'], 'Give either --target'],
    [['--kernel', source], 'has no .config'],
    [['--kernel', folder, '--config', path('short')], 'is a defconfig or a fragment'],
    [['--kernel', folder, '--config', path('notes')], "is not a kernel's config"],
    [['--kernel', folder, '--dtb', path('notes')], 'is not a compiled device tree'],
  ];
  for (const [words, message] of refusals) {
    expect(await doctor(...words)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

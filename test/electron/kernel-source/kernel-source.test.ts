import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatPlace } from '#core/analysis/kernel-source/source-place';
import { KernelSource } from '#electron/kernel-source/kernel-source';
import { openKernelTree } from '#electron/kernel-source/kernel-tree';
import { KernelIndex } from '#electron/kernel-source/kernel-index';
import { updateIndex } from '#electron/kernel-source/update-index';
import { kernelTreeWith, WIDGET_DRIVER } from '#test/support/kernel-tree';
import { temporaryFolder } from '#test/support/temporary-folder';

const NO_CLOCK = 'void f(void)\n{\n\tdev_err(dev, "failed to get clock\\n");\n}\n';
const FILES = {
  'drivers/misc/widget.c': WIDGET_DRIVER,
  'drivers/a.c': NO_CLOCK,
  'mm/b.c': NO_CLOCK,
};

async function open(folder, dataFolder = temporaryFolder()) {
  const tree = openKernelTree(folder);
  let filesRead = 0;
  const { index, cacheProblem } = await updateIndex(tree, dataFolder, () => filesRead++);
  const locate = async (text) => (await new KernelSource(tree, index).locate([text])).get(text);
  const placesOf = async (text) => (await locate(text)).places.map(formatPlace);
  return { tree, filesRead, cacheProblem, locate, placesOf };
}

test('a line leads to the call that prints it, and one from user space to none', async () => {
  const { placesOf, locate } = await open(kernelTreeWith(FILES));
  expect(await placesOf('s5p-widget 1000.w: widget never came up after 20 ms')).toEqual([
    'drivers/misc/widget.c:6',
  ]);
  expect(await locate('udhcpc: no lease, failing')).toMatchObject({
    places: [],
    problem: expect.stringContaining('No string in the tree'),
  });
});

test("a format that drivers share is decided by the driver's name, then by what was built", async () => {
  const folder = kernelTreeWith(FILES);
  const { placesOf } = await open(folder);
  expect(await placesOf('s5p-widget 1000.w: error -ENOENT: failed to get clock')).toEqual([
    'drivers/misc/widget.c:9',
  ]);
  expect(await placesOf('other 2000.x: failed to get clock')).toHaveLength(3);
  writeFileSync(join(folder, 'mm/b.o'), '');
  expect(await placesOf('other 2000.x: failed to get clock')).toEqual(['mm/b.c:3']);
});

test('the index is cached, and only what has changed is read again', async () => {
  const [folder, dataFolder] = [kernelTreeWith(FILES), temporaryFolder()];
  expect((await open(folder, dataFolder)).filesRead).toBe(3);
  expect((await open(folder, dataFolder)).filesRead).toBe(0);

  writeFileSync(join(folder, 'mm/b.c'), `\n\n${NO_CLOCK}`);
  rmSync(join(folder, 'drivers/a.c'));
  const { filesRead, placesOf } = await open(folder, dataFolder);
  expect(filesRead).toBe(1);
  expect(await placesOf('x: failed to get clock')).toEqual(['drivers/misc/widget.c:9', 'mm/b.c:5']);
});

test('a damaged cache is made anew, and one that cannot be written is no obstacle', async () => {
  const [folder, dataFolder] = [kernelTreeWith(FILES), temporaryFolder()];
  const path = KernelIndex.pathFor((await open(folder, dataFolder)).tree, dataFolder);
  writeFileSync(path, readFileSync(path).subarray(0, -3));
  expect((await open(folder, dataFolder)).filesRead).toBe(3);

  const { cacheProblem, placesOf } = await open(folder, path);
  expect(cacheProblem).toContain('not cached');
  expect(await placesOf('x: failed to get clock')).toHaveLength(3);
});

test('a warning leads to the place that it names, but never out of the tree', async () => {
  const folder = kernelTreeWith({ ...FILES, 'inner/Makefile': 'VERSION = 6\nPATCHLEVEL = 1\n' });
  const { placesOf } = await open(folder);
  expect(await placesOf('kernel BUG at /home/ci/linux/mm/b.c:3!')).toEqual(['mm/b.c:3']);
  const inner = await open(join(folder, 'inner'));
  expect(await inner.placesOf('kernel BUG at ../mm/b.c:3!')).toEqual([]);
});

test('a build folder leads to its sources, and a backtrace says that it needs vmlinux', async () => {
  const build = temporaryFolder();
  symlinkSync(kernelTreeWith(FILES), join(build, 'source'));
  const { tree, locate } = await open(build);
  expect(tree.version).toBe('6.6.9');
  expect((await locate('PC is at f+0x4/0x10')).problem).toContain('A backtrace needs vmlinux');
});

test('a folder that holds no kernel is refused', () => {
  expect(() => openKernelTree(temporaryFolder())).toThrow(/is not a kernel tree/);
  expect(() => openKernelTree('/no/such/linux')).toThrow(/no such file or folder/);
});

import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { gatherFacts } from '#electron/board/doctor/gather';
import { device, examine } from '#test/core/analysis/doctor/fact-sets';
import { shippedProfile } from '#test/simulator/support';
import { dtbOf } from '#test/support/device-tree';
import { standInBoard } from '../stand-in-board';

const TREE = 'proc/device-tree';
const PLATFORM = 'sys/bus/platform/devices';

it('reads nodes, modules, deferrals and failures', async () => {
  const { shell, root } = await standInBoard({
    'proc/sys/kernel/osrelease': '6.1.0\n',
    'proc/self/status': 'Uid:\t1000\t1000\t1000\t1000\n',
    'proc/mounts': 'none /d debugfs rw 0 0\n',
    'proc/modules': 'videodev 1 0 - Live 0x0\n',
    'boot/config-6.1.0': 'CONFIG_DRM_LIMA=y\nCONFIG_VIDEO_SAMSUNG_S5P_MFC=m\nCONFIG_UNASKED=y\n',
    'lib/modules/6.1.0/modules.dep': 'kernel/a/s5p-mfc.ko.xz: kernel/b/lima.ko\n',
    'd/devices_deferred': '13000000.gpu\tplatform: supplier 0-0066 not ready\n',
    'var/log/dmesg': 'dwc2: probe of 12480000.hsotg failed with error -22\nunrelated\n',
    [`${TREE}/compatible`]: 'insignal,origen\0',
    [`${TREE}/soc/gpu@13000000/compatible`]: 'vendor,other\0arm,mali-400\0',
    [`${TREE}/soc/gpu@13000000/status`]: 'okay\0',
    [`${TREE}/soc/i2c@13860000/status`]: 'disabled\0',
    [`${TREE}/soc/i2c@13860000/pmic@66/compatible`]: 'maxim,max8997-pmic\0',
    [`${PLATFORM}/13000000.gpu/uevent`]: 'OF_FULLNAME=/soc/gpu@13000000\n',
    [`${PLATFORM}/12480000.hsotg/uevent`]: '',
  });
  const facts = await gatherFacts(shell, shippedProfile('origen-mainline'), { root });
  expect(facts).toMatchObject({
    isRoot: false,
    loadedModules: ['videodev'],
    installedModules: ['s5p_mfc'],
    log: ['dwc2: probe of 12480000.hsotg failed with error -22'],
  });
  expect(facts.config).toEqual({
    source: '/boot/config-6.1.0',
    values: { DRM_LIMA: 'y', VIDEO_SAMSUNG_S5P_MFC: 'm' },
  });
  const { mali, pmic } = examine(facts);
  expect(mali).toMatchObject({ status: 'failed', causes: ['probe-deferred'] });
  expect(mali.finding).toBe('The probe of 13000000.gpu is deferred: supplier 0-0066 not ready.');
  expect(pmic.deviceTree).toContain('&{/soc/i2c@13860000}');
});

it('reads a kernel without a device tree, and reports its progress', async () => {
  const { shell, root } = await standInBoard({
    'proc/sys/kernel/osrelease': '3.7.0\n',
    'proc/config.gz': gzipSync('CONFIG_CMA=y\n'),
    [`${PLATFORM}/exynos-drm/uevent`]: 'DRIVER=exynos-drm\nMODALIAS=platform:exynos-drm\n',
  });
  mkdirSync(join(root, 'sys/class/drm/card0'), { recursive: true });
  symlinkSync(join(root, PLATFORM, 'exynos-drm'), join(root, 'sys/class/drm/card0/device'));
  const fractions = [];
  const onProgress = (fraction) => fractions.push(fraction);
  expect(await gatherFacts(shell, shippedProfile(), { root, onProgress })).toMatchObject({
    tree: null,
    config: { source: '/proc/config.gz', values: { CMA: 'y' } },
    devices: [device('exynos-drm', 'exynos-drm')],
    drmCards: [{ name: 'card0', device: 'exynos-drm' }],
  });
  expect(fractions.map((fraction) => fraction * 6)).toEqual([1, 2, 3, 4, 5]);
});

const BLOB = dtbOf({
  compatible: 'insignal,origen',
  'gpu@13000000': { compatible: 'arm,mali-400' },
});
const FOLDER = {
  [`${TREE}/compatible`]: 'insignal,origen\0',
  [`${TREE}/added/compatible`]: 'acme,overlay\0',
  [`${TREE}/added/empty`]: '',
  [`${TREE}/added/reg`]: Buffer.from([0, 10, 10, 0]),
};
const treeOn = async (files) => {
  const { shell, root } = await standInBoard(files);
  return gatherFacts(shell, shippedProfile(), { root });
};

it('takes the blob that the kernel booted with, unless an overlay has added a device', async () => {
  const files = { 'sys/firmware/fdt': BLOB, ...FOLDER };
  expect((await treeOn(files)).deviceTree.nodes.map(({ path }) => path)).toEqual([
    '/',
    '/gpu@13000000',
  ]);
  const { deviceTree } = await treeOn({
    ...files,
    [`${PLATFORM}/added/uevent`]: 'OF_FULLNAME=/added\n',
  });
  expect(deviceTree.at('/added').cells('reg')).toEqual([0x0a0a00]);
  expect(deviceTree.at('/added').has('empty')).toBe(true);
});

it('says that a damaged tree was not read, and not that it is sound', async () => {
  const { tree, report } = examine(await treeOn({ 'sys/firmware/fdt': BLOB.subarray(0, 60) }));
  expect(tree).toMatchObject({
    status: 'unknown',
    finding: expect.stringContaining('/sys/firmware/fdt'),
  });
  expect(report.findings).toEqual([]);
});

it.for([
  ['6.12', ' 45:   3   4 GIC-0 143 Level     gp', { count: 7, hardwareIrq: 143, actions: ['gp'] }],
  [
    '3.7',
    '107:  9  0  GIC  mmc0, mmc1',
    { count: 9, hardwareIrq: null, actions: ['mmc0', 'mmc1'] },
  ],
])('reads /proc/interrupts of Linux %s', async ([, line, read]) => {
  const text = `   CPU0  CPU1\n${line}\nIPI0:  0  1  CPU wakeup interrupts\nErr:  0\n`;
  expect((await treeOn({ 'proc/interrupts': text })).interrupts).toMatchObject([read]);
});

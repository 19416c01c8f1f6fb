import { describe, expect, test } from 'vitest';
import { parseProfile } from '#core/formats/profile/parse';
import { MIB } from '#core/base/units';
import { chooseProfile } from '#electron/board/survey/choose-profile';
import { areasFromBootLog } from '#electron/board/survey/cma-areas';
import { surveyBoard } from '#electron/board/survey/survey';
import { shippedProfile, simulate } from '#test/simulator/support';
import { DEBUGFS, standInBoard } from '../stand-in-board';

const PROFILES = ['origen-linaro-3.7', 'origen-mainline', 'origen-4-quad', 'odroid-u3'].map((id) =>
  shippedProfile(id),
);

const ORIGEN = {
  'proc/sys/kernel/osrelease': '6.6.0-rc1\n',
  'proc/device-tree/model': 'Insignal Origen evaluation board based on Exynos4210\0',
  'proc/device-tree/compatible': 'insignal,origen\0samsung,exynos4210\0',
};

async function survey(files) {
  const { shell, root } = await standInBoard(files);
  return surveyBoard(shell, { root });
}

/** Whatever is chosen must be a profile that could be saved and loaded. */
function choose(board) {
  const choice = chooseProfile(board, PROFILES);
  expect(parseProfile(JSON.stringify(choice.profile))).toEqual(choice.profile);
  return choice;
}

describe.skipIf(process.platform === 'win32')('the profile of a board', () => {
  test('is its own, with the CMA area that it was booted with', async () => {
    const { profile, drafted } = choose(
      await survey({
        ...ORIGEN,
        'proc/cmdline': 'console=ttySAC2 cma=128M\n',
        [`${DEBUGFS}/cma/reserved/count`]: '32768\n',
        [`${DEBUGFS}/cma/reserved/base_pfn`]: `${0x78000}\n`,
      }),
    );
    expect([profile.id, drafted]).toEqual(['origen-mainline', false]);
    expect(profile.cma.areas).toMatchObject([{ base: 0x78000000, bytes: 128 * MIB }]);
    expect(profile.kernel.commandLine).toContain('cma=128M');
  });

  test.each([0, 64])('has an area of %d MiB where meminfo alone says so', async (mib) => {
    const board = await survey({ ...ORIGEN, 'proc/meminfo': `CmaTotal: ${mib * 1024} kB\n` });
    expect(choose(board).profile.cma.areas).toMatchObject([{ bytes: mib * MIB }]);
  });

  test('is found without a device tree, and names the areas of an old boot log', async () => {
    const board = await survey({
      'proc/sys/kernel/osrelease': '3.7.0-linaro\n',
      'proc/cpuinfo': 'processor\t: 0\nHardware\t: ORIGEN\n',
    });
    const places = ['32 MiB at 43000000', '32 MiB at 51000000', '64 MiB at 6b800000'];
    const cmaAreas = areasFromBootLog(
      places.map((place) => `[ 0.000000] cma: CMA: reserved ${place}`),
    );
    const { profile } = choose({ ...board, cmaAreas, cmaTotalPages: 32768 });
    expect(profile.id).toBe('origen-linaro-3.7');
    expect(profile.cma.areas).toMatchObject([
      { name: 'reserved', base: 0x6b800000, bytes: 64 * MIB },
      { name: 'mfc-right', devices: ['s5p-mfc-r'] },
      { name: 'mfc-left', devices: ['s5p-mfc-l'] },
    ]);
  });

  test.each([
    ['3.7.0', ORIGEN, 'origen-linaro-3.7'],
    [
      '3.7.0',
      { 'proc/cpuinfo': 'Hardware : Samsung Exynos4 (Flattened Device Tree)' },
      'origen-linaro-3.7',
    ],
    [
      '3.10.0',
      { 'proc/cpuinfo': 'Hardware : Samsung Exynos4 (Flattened Device Tree)' },
      expect.stringMatching(/^draft/),
    ],
    ['4.4.0', ORIGEN, 'origen-mainline'],
  ])('follows the kernel too: %s with %j', async (release, files, id) => {
    const board = await survey({ ...files, 'proc/sys/kernel/osrelease': release });
    expect(choose(board).profile.id).toEqual(id);
  });

  test("on a stock 3.7 Origen counts the frame buffers' 14 MiB", async () => {
    const board = await survey({ ...ORIGEN, 'proc/sys/kernel/osrelease': '3.7.0' });
    const [{ runs }] = simulate([], choose(board).profile).of('cma.snapshot');
    expect(runs.map(({ page, pages }) => [page, pages])).toEqual([
      [0, 64],
      [256, 1200],
      [1536, 1200],
      [2816, 1200],
    ]);
  });

  test.each(['ODROID-U2/U3', 'ODROIDU2'])("is the U3's for hardkernel's %s", async (machine) => {
    const board = await survey({
      'proc/sys/kernel/osrelease': '3.8.13.30\n',
      'proc/cpuinfo': `Hardware\t: ${machine}\n`,
      'dev/mali': '',
    });
    expect(choose(board).profile).toMatchObject({
      id: 'odroid-u3',
      soc: 'exynos4412',
      kernel: { version: '3.8' },
      gpu: { driver: 'vendor', clocksMhz: [533] },
    });
  });

  test.each([
    ['hardkernel,odroid-xu4\0samsung,exynos5800\0samsung,exynos5\0', 'samsung,exynos5800'],
    ['raspberrypi,4-model-b\0brcm,bcm2711\0', 'brcm,bcm2711'],
    ['linux,dummy-virt\0', undefined],
  ])('takes no other SoC for an Exynos4: %j', async (compatible, socName) => {
    const tree = {
      'proc/device-tree/model': 'A board\0',
      'proc/device-tree/compatible': compatible,
    };
    const { profile } = choose(await survey(tree));
    expect([profile.soc, profile.socName]).toEqual(['other', socName]);
    expect(profile.description).toContain('not modelled');
  });

  test('is drafted from what an unknown board reports', async () => {
    const { profile, drafted } = choose(
      await survey({
        'proc/sys/kernel/osrelease': '5.15.3\n',
        'proc/device-tree/model': 'Tiny4412\0',
        'proc/device-tree/compatible': 'friendlyarm,tiny4412\0samsung,exynos4412\0',
        'proc/cmdline': 'console=ttySAC0,57600\n',
        'proc/iomem': '40000000-bfefffff : System RAM\n',
        'proc/meminfo': 'CmaTotal: 98304 kB\n',
        'dev/dma_heap/linux,cma': '',
        'sys/class/iommu/sysmmu0': '',
        'sys/bus/platform/drivers/lima/13000000.gpu': '',
        'sys/class/devfreq/13000000.gpu/available_frequencies': '440000000 160000000\n',
      }),
    );
    expect(drafted).toBe(true);
    expect(profile).toMatchObject({
      soc: 'exynos4412',
      kernel: { version: '5.15' },
      memory: { base: 0x40000000, bytes: 2048 * MIB },
      cma: { areas: [{ bytes: 96 * MIB }] },
      heaps: [{ name: 'linux,cma', area: profile.cma.areas[0].name }],
      gpu: { driver: 'lima', clocksMhz: [160, 440] },
      systemMmu: true,
      console: { device: 'ttySAC0', baud: 57600 },
    });
  });

  test('is drafted even for a board that says nothing, whose sources all have a remedy', async () => {
    const board = await survey({});
    expect(choose(board).drafted).toBe(true);
    for (const { present, detail } of board.sources) {
      expect([present, /CONFIG_|mount/.test(detail)]).toEqual([false, true]);
    }
  });
});

import { describe, expect, it } from 'vitest';
import { MIB } from '#core/base/units';
import { shippedProfile } from '#test/simulator/support';
import { device, examine, idsWith, withConfig, withDriver } from './fact-sets';
import { LINARO_ORIGEN, STOCK_ORIGEN, STOCK_QUAD } from './fact-sets';

const GPU = '13000000.gpu';
const NO_GPU_DRIVER = withDriver(STOCK_ORIGEN, GPU, null);

describe('an Origen with exynos_defconfig', () => {
  const { report } = examine(STOCK_ORIGEN);

  it('tells what failed from what is optional, or not on the board', () => {
    expect(idsWith(report, 'failed')).toEqual(['heaps', 'g2d']);
    expect(idsWith(report, 'optional')).toEqual(['cma-bitmap', 'vgem']);
    expect(idsWith(report, 'absent')).toEqual(['hdmi', 'ethernet', 'wifi', 'audio', 'touch']);
    expect(report.passed).toBe(false);
  });

  it('gets only the options that it lacks, and a module where the media core is one', () => {
    expect(report.config).toEqual([
      'CONFIG_CMA_DEBUGFS=y',
      'CONFIG_DRM_VGEM=y',
      'CONFIG_DMABUF_HEAPS=y',
      'CONFIG_DMABUF_HEAPS_SYSTEM=y',
      'CONFIG_DMABUF_HEAPS_CMA=y',
      'CONFIG_VIDEO_SAMSUNG_S5P_G2D=m',
    ]);
  });
});

describe('an Origen 4 Quad with its GPU node disabled', () => {
  it('is not failed for it, but told how to enable it', () => {
    const { mali, g2d, report } = examine(STOCK_QUAD, 'origen-4-quad');
    expect(mali).toMatchObject({ status: 'absent', causes: ['node-disabled'], config: [] });
    expect(mali.deviceTree).toMatch(/^&\{\/soc\/gpu@13000000\} \{[^]*status = "okay";\n\};$/);
    expect(g2d.config).toEqual(['CONFIG_DRM_EXYNOS_G2D=y']);
    expect(idsWith(report, 'failed')).toEqual(['heaps', 'g2d']);
  });

  it('fails against a profile with a Mali, for every reason at once', () => {
    const facts = withConfig(STOCK_QUAD, 'DRM_LIMA=n');
    const { gpu } = shippedProfile('origen-mainline');
    expect(examine(facts, 'origen-4-quad', { gpu }).mali).toMatchObject({
      status: 'failed',
      causes: ['node-disabled', 'option-off'],
      config: ['CONFIG_DRM_LIMA=y'],
    });
  });
});

describe('a 3.7 kernel', () => {
  const { report, ...checks } = examine(LINARO_ORIGEN, 'origen-linaro-3.7');

  it('has its devices found by name', () => {
    const found = ['model', 'g2d', 'mali', 'display', 'codec', 'mmc', 'pmic'];
    expect(idsWith(report, 'passed')).toEqual(expect.arrayContaining(found));
    expect(checks.usb.causes).toEqual(['option-off']);
    expect(checks.touch).toMatchObject({ causes: ['no-device', 'option-off'], deviceTree: null });
  });

  it('is offered no option of a later kernel, and none that displaces its frame buffer', () => {
    for (const id of ['tracepoints', 'cma-bitmap', 'bufinfo']) {
      expect(checks[id]).toMatchObject({ status: 'optional', causes: ['kernel-too-old'] });
    }
    expect(report.config).toContain('CONFIG_DRM_EXYNOS_DMABUF=y');
    expect(report.config.join()).not.toMatch(/CMA|HEAPS|FIMD|FB_S3C|WLAN_VENDOR|MEDIA_PLATFORM/);
  });
});

describe('the cause of an unbound driver', () => {
  const failure = `[    2.104000] lima: probe of ${GPU} failed with error -110`;
  const asModule = withConfig(NO_GPU_DRIVER, 'DRM_LIMA=m');
  const others = NO_GPU_DRIVER.devices.filter(({ name }) => name !== GPU);
  const deferred = [{ device: GPU, reason: 'supplier 0-0066 not ready' }];

  it.for([
    ['option-off', withConfig(NO_GPU_DRIVER, 'DRM_LIMA=n'), /CONFIG_DRM_LIMA is off/],
    ['option-off', { ...NO_GPU_DRIVER, config: null, platformDrivers: [] }, /no lima driver/],
    ['module-not-loaded', { ...asModule, installedModules: ['lima'] }, /not loaded: lima/],
    ['module-not-installed', asModule, /6\.1\.0 lacks lima/],
    ['no-node', { ...NO_GPU_DRIVER, tree: [], devices: others }, /no node/],
    ['probe-failed', { ...NO_GPU_DRIVER, log: [failure] }, /failed with ETIMEDOUT/],
    ['probe-deferred', { ...NO_GPU_DRIVER, log: [failure], deferred }, /0-0066 not ready/],
    ['undetermined', NO_GPU_DRIVER, /ENODEV/],
  ])('is %s', ([cause, facts, finding]) => {
    const { mali } = examine(facts);
    expect(mali).toMatchObject({ status: 'failed', causes: [cause] });
    expect(mali.finding).toMatch(finding);
    expect(mali.config).toEqual(cause === 'option-off' ? ['CONFIG_DRM_LIMA=y'] : []);
  });

  it('quotes the lines about that device alone', () => {
    const detail = `[    2.100000] lima ${GPU}: mmu command 2 timeout`;
    const log = [
      detail,
      '[    2.102000] other: probe of 113000000.gpu failed with error -5',
      failure,
    ];
    expect(examine({ ...NO_GPU_DRIVER, log }).mali.evidence).toEqual([detail, failure]);
  });

  it('is not an old failure of a device that is bound now', () => {
    expect(examine({ ...STOCK_ORIGEN, log: [failure] }).mali.status).toBe('passed');
  });

  it('is not hidden by the generic USB driver', () => {
    const adapter = { ...device('1-2:1.0'), modalias: 'usb:v0424p9730d0100dcFF' };
    const node = { path: '/usb/ethernet@2', compatible: ['usb424,9730'], disabledBy: null };
    const facts = {
      ...STOCK_QUAD,
      tree: [node],
      devices: [device('1-2', 'usb', node.path), adapter],
    };
    expect(examine(facts, 'odroid-u3').ethernet.finding).toMatch(/No driver is bound to 1-2:1\.0/);
  });
});

describe('G2D', () => {
  it('warns of the DRM driver on an Exynos4210, and replaces it', () => {
    const checks = examine(withConfig(STOCK_ORIGEN, 'DRM_EXYNOS_G2D'));
    expect(checks['g2d-hazard'].finding).toMatch(/null pointer/);
    const swap = ['# CONFIG_DRM_EXYNOS_G2D is not set', 'CONFIG_VIDEO_SAMSUNG_S5P_G2D=m'];
    expect(checks.g2d.config).toEqual(swap);
    expect(checks.report.config.filter((line) => line.includes('G2D'))).toEqual(swap);
  });

  it('never advises the DRM driver there, whatever the profile says', () => {
    const { g2d } = examine(STOCK_ORIGEN, 'origen-4-quad');
    expect(g2d.config).toEqual(['CONFIG_VIDEO_SAMSUNG_S5P_G2D=m']);
  });

  it('only warns where an Exynos4412 has the other route', () => {
    const built = withConfig(STOCK_QUAD, 'VIDEO_SAMSUNG_S5P_G2D=m');
    const { g2d } = examine(withDriver(built, '10800000.g2d', 's5p-g2d'), 'origen-4-quad');
    expect(g2d).toMatchObject({
      status: 'warning',
      config: ['# CONFIG_VIDEO_SAMSUNG_S5P_G2D is not set', 'CONFIG_DRM_EXYNOS_G2D=y'],
    });
  });
});

const SMALL_CMA = { cmaBytes: 16 * MIB };
const HIDDEN = { canReadDebugfs: false, debugfsMount: null };

it.for([
  ['cma', 'command-line', { ...SMALL_CMA, commandLine: 'cma=96M cma=16M' }],
  ['cma', 'reservation-failed', { cmaBytes: 0, log: ['cma: Failed to reserve 2048 MiB'] }],
  ['cma', 'option-off', withConfig({ ...STOCK_ORIGEN, cmaBytes: null }, 'CMA=n DMA_CMA=n')],
  ['memory', 'option-off', withConfig({ ...STOCK_ORIGEN, ramBytes: 768 * MIB }, 'HIGHMEM=n')],
  ['debugfs', 'not-mounted', HIDDEN],
  ['debugfs', 'option-off', { ...HIDDEN, filesystems: [], config: null }],
  ['debugfs', 'command-line', { ...HIDDEN, filesystems: [], commandLine: 'debugfs=off' }],
  ['drm', 'not-mounted', { deviceFiles: [] }],
  ['drm', 'prerequisite', { drmCards: [] }],
  ['model', 'differs-from-profile', STOCK_QUAD],
])('fails %s for the cause %s', ([id, cause, changes]) => {
  const check = examine({ ...STOCK_ORIGEN, ...changes })[id];
  expect(check).toMatchObject({ status: 'failed', causes: [cause] });
});

it('only warns of the memory that mem= hides', () => {
  const { memory } = examine({ ...STOCK_ORIGEN, ramBytes: 512 * MIB, commandLine: 'mem=512M' });
  expect(memory).toMatchObject({ status: 'warning', causes: ['command-line'] });
});

it('does not call missing what only root may see', () => {
  const hidden = { isRoot: false, canReadDebugfs: false, tracingFolder: null, bufinfoPath: null };
  const { report, root } = examine({ ...STOCK_ORIGEN, ...hidden, ramBytes: null });
  expect(root.status).toBe('failed');
  expect(idsWith(report, 'unknown')).toEqual(['debugfs', 'tracepoints', 'bufinfo']);
});

it('offers no options of 3.7 to a kernel with a device tree', () => {
  const { usb, report } = examine(STOCK_ORIGEN, 'origen-linaro-3.7');
  expect(usb.status).toBe('unknown');
  expect(report.config.join()).not.toMatch(/S5P_TV|EHCI_S5P|FB_S3C/);
});

it('takes a logged deferral as current only where debugfs has no list of them', () => {
  const log = [`platform ${GPU}: Driver lima requests probe deferral`];
  expect(examine({ ...NO_GPU_DRIVER, log }).mali.causes).toEqual(['undetermined']);
  expect(examine({ ...NO_GPU_DRIVER, ...HIDDEN, log }).mali.causes).toEqual(['probe-deferred']);
});

it('warns of a PMIC that is bound without its regulators', () => {
  const { pmic } = examine(withConfig(STOCK_ORIGEN, 'REGULATOR_MAX8997=n'));
  expect(pmic).toMatchObject({ status: 'warning', config: ['CONFIG_REGULATOR_MAX8997=y'] });
});

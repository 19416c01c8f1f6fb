import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { surveyBoard } from '#electron/board/survey/survey';
import { DEBUGFS, standInBoard } from '../stand-in-board';

const DRIVERS = 'sys/bus/platform/drivers';
const DEVFREQ = 'sys/class/devfreq/13000000.gpu';
const HDMI = 'sys/class/drm/card0-HDMI-A-1';
const FIMD = `${DRIVERS}/exynos4-fb/11c00000.fimd`;

const interrupts = (...names) => ({
  'proc/interrupts': names.map((name, at) => ` ${at}:  0  0  GIC-0 155 Level  ${name}\n`).join(''),
});
const devfreq = (least, most) => ({
  [`${DEVFREQ}/available_frequencies`]: '160000000 267000000 440000000\n',
  [`${DEVFREQ}/governor`]: 'simple_ondemand\n',
  [`${DEVFREQ}/min_freq`]: `${least}000000\n`,
  [`${DEVFREQ}/max_freq`]: `${most}000000\n`,
});
const A_SYSTEM_MMU = { 'sys/class/iommu/13620000.sysmmu': '' };
const MONITOR = { [`${HDMI}/status`]: 'connected\n', [`${HDMI}/modes`]: '1920x1080\n1280x720\n' };

describe.skipIf(process.platform === 'win32')('a survey reads', () => {
  test.each([
    ["lima's PPs", interrupts('gp', 'pp0', 'ppmmu0', 'pp1', 'ppmmu1'), { ppCount: 2 }],
    ["ARM's PPs", interrupts('Mali_PP0_MMU', 'Mali_PP0', 'Mali_PP1', 'Mali_GP'), { ppCount: 2 }],
    ["Linaro's PPs", interrupts(...Array(5).fill('mali_core_irq_handlers')), { ppCount: 4 }],
    [
      'a capped clock',
      devfreq(160, 267),
      { gpuClocksMhz: [160, 267], gpuGovernor: 'simple_ondemand' },
    ],
    [
      'a held clock',
      devfreq(440, 440),
      { gpuClocksMhz: [160, 267, 440], gpuGovernor: 'performance' },
    ],
    [
      "a vendor's clock",
      { 'sys/module/mali/parameters/mali_gpu_clk': '533\n' },
      { gpuClocksMhz: [533] },
    ],
    [
      'the watchdog',
      { 'sys/module/lima/parameters/sched_timeout_ms': '750\n' },
      { gpuJobTimeoutMs: 750 },
    ],
    [
      "CMA's alignment",
      { 'proc/config.gz': gzipSync('CONFIG_CMA_ALIGNMENT=9\n') },
      { cmaMaxAlignOrder: 9 },
    ],
    ['a translated display', { ...A_SYSTEM_MMU, [`${FIMD}/iommu_group`]: '' }, { systemMmu: true }],
    [
      "a System MMU that is only the codec's",
      { ...A_SYSTEM_MMU, [`${FIMD}/uevent`]: '' },
      { systemMmu: false },
    ],
    ['no monitor', { [`${HDMI}/status`]: 'disconnected\n' }, { display: 'absent' }],
    [
      "a monitor's best mode",
      MONITOR,
      { display: { controller: 'mixer', width: 1920, refreshHz: undefined } },
    ],
    [
      'the mode in use',
      { ...MONITOR, [`${DEBUGFS}/dri/0/state`]: '\tmode: "": 0 0\n\tmode: "1280x720": 50 74250\n' },
      { display: { width: 1280, height: 720, refreshHz: 50 } },
    ],
    [
      "a frame buffer's mode",
      { 'sys/class/graphics/fb0/modes': 'U:1024x600p-60\n' },
      { display: { controller: 'fimd', width: 1024, height: 600, refreshHz: 60 } },
    ],
  ])('%s', async (_, files, facts) => {
    const kernel = { 'proc/sys/kernel/osrelease': '6.1.0\n', [`${DRIVERS}/other/bind`]: '' };
    const { shell, root } = await standInBoard({ ...kernel, ...files });
    expect(await surveyBoard(shell, { root })).toMatchObject(facts);
  });
});

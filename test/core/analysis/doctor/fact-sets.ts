import { judgeBoard } from '#core/analysis/doctor/judge';
import { GIB, MIB } from '#core/base/units';
import { shippedProfile } from '#test/simulator/support';

/** Of the options that the checklist asks for, those that exynos_defconfig sets in Linux 6.1. */
const EXYNOS_DEFCONFIG = `
  HIGHMEM CMA DMA_CMA CMA_SIZE_MBYTES=96 DEBUG_FS FTRACE EVENT_TRACING IOMMU_SUPPORT
  EXYNOS_IOMMU DRM DRM_LIMA DRM_EXYNOS DRM_EXYNOS_FIMD DRM_EXYNOS_DPI DRM_EXYNOS_MIXER
  DRM_EXYNOS_HDMI FB MEDIA_SUPPORT=m MEDIA_CAMERA_SUPPORT MEDIA_PLATFORM_SUPPORT
  MEDIA_PLATFORM_DRIVERS VIDEO_DEV=m V4L_MEM2MEM_DRIVERS VIDEO_SAMSUNG_S5P_MFC=m MMC MMC_SDHCI
  MMC_SDHCI_S3C MMC_DW MMC_DW_EXYNOS USB_SUPPORT USB USB_GADGET USB_EHCI_HCD USB_EHCI_EXYNOS
  USB_DWC2 USB_HSIC_USB3503 PHY_SAMSUNG_USB2 NET NETDEVICES ETHERNET NET_VENDOR_SMSC SMSC911X
  USB_NET_DRIVERS USB_USBNET USB_NET_SMSC95XX WIRELESS CFG80211=m WLAN WLAN_VENDOR_ATH SOUND
  SND SND_SOC SND_SOC_SAMSUNG SND_SOC_ODROID SND_SOC_MAX98090 INPUT INPUT_TOUCHSCREEN I2C
  I2C_S3C2410 REGULATOR MFD_MAX8997 MFD_MAX77686 MFD_SEC_CORE REGULATOR_MAX8997
  REGULATOR_MAX77686 REGULATOR_S5M8767`;

/** "A B=m" → { A: 'y', B: 'm' } */
export function settings(text) {
  const words = text.split(/\s+/).filter(Boolean);
  return Object.fromEntries(words.map((word) => `${word}=y`.split('=')));
}

export function device(name, driver = null, node = null) {
  return { name, driver, node, modalias: null, awaitsSupplier: false };
}

/** Rows of [node, compatible, driver]. A driver of false disables the node. */
function hardware(rows) {
  const deviceName = (path) => path.replace(/.*\/(.+)@(.+)/, '$2.$1');
  return {
    tree: rows.map(([path, compatible, driver]) => ({
      path,
      compatible: [compatible],
      disabledBy: driver === false ? path : null,
    })),
    devices: rows
      .filter(([, , driver]) => driver !== false)
      .map(([path, , driver]) => device(deviceName(path), driver, path)),
  };
}

const EXYNOS4_BLOCKS = [
  ['/soc/fimd@11c00000', 'samsung,exynos4210-fimd', 'exynos4-fb'],
  ['/soc/codec@13400000', 'samsung,mfc-v5', 's5p-mfc'],
  ['/soc/mmc@12520000', 'samsung,exynos4210-sdhci', false],
  ['/soc/mmc@12530000', 'samsung,exynos4210-sdhci', 's3c-sdhci'],
  ['/soc/sysmmu@11e20000', 'samsung,exynos-sysmmu', 'exynos-sysmmu'],
  ['/soc/sysmmu@13620000', 'samsung,exynos-sysmmu', 'exynos-sysmmu'],
];

/** Written from the kernel's sources, as are the others: none was read from hardware. */
export const STOCK_ORIGEN = {
  model: 'Insignal Origen evaluation board based on Exynos4210',
  compatible: ['insignal,origen', 'samsung,exynos4210', 'samsung,exynos4'],
  kernel: '6.1.0',
  commandLine: 'console=ttySAC2,115200',
  isRoot: true,
  ramBytes: GIB,
  usableRamBytes: 950 * MIB,
  cmaBytes: 96 * MIB,
  config: { source: '/boot/config-6.1.0', values: settings(EXYNOS_DEFCONFIG) },
  loadedModules: ['videodev', 's5p_mfc'],
  installedModules: ['videodev', 's5p_mfc'],
  filesystems: ['debugfs', 'tracefs'],
  debugfsMount: '/sys/kernel/debug',
  canReadDebugfs: true,
  tracingFolder: '/sys/kernel/tracing',
  tracepoints: ['cma/cma_release', 'lima/lima_task_run'],
  cmaBitmapPath: null,
  bufinfoPath: '/sys/kernel/debug/dma_buf/bufinfo',
  ...hardware([
    ...EXYNOS4_BLOCKS,
    ['/soc/gpu@13000000', 'arm,mali-400', 'lima'],
    ['/soc/g2d@12800000', 'samsung,s5pv210-g2d', null],
    ['/soc/hsotg@12480000', 'samsung,s3c6400-hsotg', 'dwc2'],
    ['/soc/i2c@13860000/pmic@66', 'maxim,max8997-pmic', 'max8997'],
  ]),
  classDevices: [],
  platformDrivers: ['exynos-drm', 'exynos-sysmmu', 'lima'],
  deviceTree: null,
  treeProblem: null,
  deferred: [],
  dormantLinks: [],
  regulators: null,
  interrupts: [],
  log: [],
  drmCards: [{ name: 'card0', device: 'exynos-drm' }],
  heaps: [],
  deviceFiles: ['/dev/dri/card0'],
};

export const STOCK_QUAD = {
  ...STOCK_ORIGEN,
  model: 'Insignal Origen evaluation board based on Exynos4412',
  compatible: ['insignal,origen4412', 'samsung,exynos4412', 'samsung,exynos4'],
  ...hardware([
    ...EXYNOS4_BLOCKS,
    ['/soc/gpu@13000000', 'arm,mali-400', false],
    ['/soc/g2d@10800000', 'samsung,exynos4212-g2d', null],
    ['/soc/mmc@12550000', 'samsung,exynos4412-dw-mshc', 'dwmmc_exynos'],
    ['/soc/usb@12580000', 'samsung,exynos4210-ehci', 'exynos-ehci'],
    ['/soc/i2c@13860000/pmic@66', 'samsung,s5m8767-pmic', 'sec_pmic'],
  ]),
};

export const LINARO_ORIGEN = {
  ...STOCK_ORIGEN,
  model: 'ORIGEN',
  compatible: [],
  kernel: '3.7.0-linaro',
  config: {
    source: '/proc/config.gz',
    values: settings(`CMA HIGHMEM DEBUG_FS FTRACE EVENT_TRACING FB FB_S3C MALI400MP MEDIA_SUPPORT
      VIDEO_DEV VIDEO_SAMSUNG_S5P_G2D VIDEO_SAMSUNG_S5P_MFC MMC MMC_SDHCI MMC_SDHCI_S3C I2C
      I2C_S3C2410 REGULATOR MFD_MAX8997 REGULATOR_MAX8997`),
  },
  filesystems: ['debugfs'],
  tracingFolder: '/sys/kernel/debug/tracing',
  tracepoints: [],
  bufinfoPath: null,
  tree: null,
  devices: [
    device('exynos4-fb.0', 's3c-fb'),
    device('s5p-g2d.0', 's5p-g2d'),
    device('s5p-mfc', 's5p-mfc'),
    device('exynos4-sdhci.2', 's3c-sdhci'),
    device('max8997-pmic.0', 'max8997-pmic'),
    device('s5p-ehci'),
  ],
  platformDrivers: ['s3c-fb', 's5p-g2d'],
  drmCards: [],
  deviceFiles: ['/dev/mali'],
};

export function withConfig(facts, changes) {
  const values = { ...facts.config.values, ...settings(changes) };
  return { ...facts, config: { ...facts.config, values } };
}

export function withDriver(facts, name, driver) {
  const devices = facts.devices.map((each) => (each.name === name ? { ...each, driver } : each));
  return { ...facts, devices };
}

export function checksById({ checks }) {
  return Object.fromEntries(checks.map((check) => [check.id, check]));
}

export function idsWith({ checks }, status) {
  return checks.filter((check) => check.status === status).map(({ id }) => id);
}

export function examine(facts, profileId = 'origen-mainline', profileChanges = {}) {
  const report = judgeBoard(facts, {
    target: 't',
    profile: shippedProfile(profileId, profileChanges),
  });
  return { ...checksById(report), report };
}

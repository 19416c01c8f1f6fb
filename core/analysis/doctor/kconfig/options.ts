/** What the checklist knows of Kconfig, as of Linux 6.1 on ARM. Names lack their "CONFIG_". */
export interface KernelOption {
  /** The option's dependencies, leaving out those that every Exynos kernel meets. */
  needs?: string[];
  /** Set where it can be a module: that module's name. */
  module?: string;
  /** The module's name in a vendor's tree, where that differs. */
  vendorModule?: string;
  /** An option that cannot be on together with this one. */
  excludes?: string;
  /** The first release that has it, and the first that no longer does. */
  since?: string;
  until?: string;
}

const V4L2_MEM2MEM = ['V4L_MEM2MEM_DRIVERS', 'VIDEO_DEV'];

export const KERNEL_OPTIONS: Record<string, KernelOption> = {
  IKCONFIG: { module: 'configs' },
  IKCONFIG_PROC: { needs: ['IKCONFIG'] },
  HIGHMEM: {},
  CMA: { since: '3.5' },
  DMA_CMA: { needs: ['CMA'], since: '3.12' },
  CMA_SIZE_MBYTES: { needs: ['CMA', 'DMA_CMA'], since: '3.5' },

  DEBUG_FS: {},
  CMA_DEBUGFS: { needs: ['CMA', 'DEBUG_FS'], since: '4.1' },
  FTRACE: {},
  ENABLE_DEFAULT_TRACERS: { needs: ['FTRACE'] },
  EVENT_TRACING: {},

  DMABUF_HEAPS: { since: '5.6' },
  DMABUF_HEAPS_SYSTEM: { needs: ['DMABUF_HEAPS'], since: '5.6' },
  DMABUF_HEAPS_CMA: { needs: ['DMABUF_HEAPS', 'DMA_CMA'], since: '5.6' },
  IOMMU_SUPPORT: {},
  EXYNOS_IOMMU: { needs: ['IOMMU_SUPPORT'], since: '3.5' },

  DRM: { module: 'drm' },
  DRM_VGEM: { needs: ['DRM'], module: 'vgem', since: '4.1' },
  DRM_LIMA: { needs: ['DRM'], module: 'lima', since: '5.2' },
  MALI400: { module: 'mali' },
  MALI400MP: {},
  DRM_EXYNOS: { needs: ['DRM'], module: 'exynosdrm', since: '3.2' },
  DRM_EXYNOS_DMABUF: { needs: ['DRM_EXYNOS'], since: '3.5', until: '4.1' },
  DRM_EXYNOS_FIMD: { needs: ['DRM_EXYNOS'], excludes: 'FB_S3C' },
  DRM_EXYNOS_DPI: { needs: ['DRM_EXYNOS_FIMD'], since: '3.15' },
  DRM_EXYNOS_MIXER: { needs: ['DRM_EXYNOS'], since: '4.3' },
  DRM_EXYNOS_HDMI: { needs: ['DRM_EXYNOS', 'DRM_EXYNOS_MIXER'] },
  DRM_EXYNOS_VIDI: { needs: ['DRM_EXYNOS'], since: '3.4' },
  DRM_EXYNOS_G2D: { needs: ['DRM_EXYNOS'], excludes: 'VIDEO_SAMSUNG_S5P_G2D', since: '3.5' },
  FB: { module: 'fb' },
  FB_S3C: { needs: ['FB'], module: 's3c_fb', excludes: 'DRM_EXYNOS_FIMD' },

  MEDIA_SUPPORT: { module: 'videodev' },
  MEDIA_CAMERA_SUPPORT: { needs: ['MEDIA_SUPPORT'], since: '3.6', until: '5.8' },
  MEDIA_PLATFORM_SUPPORT: { needs: ['MEDIA_SUPPORT'], since: '5.8' },
  MEDIA_PLATFORM_DRIVERS: { needs: ['MEDIA_PLATFORM_SUPPORT'], since: '5.18' },
  VIDEO_DEV: { needs: ['MEDIA_SUPPORT'], module: 'videodev' },
  V4L_MEM2MEM_DRIVERS: { needs: ['MEDIA_CAMERA_SUPPORT', 'MEDIA_PLATFORM_DRIVERS', 'VIDEO_DEV'] },
  VIDEO_SAMSUNG_S5P_MFC: { needs: V4L2_MEM2MEM, module: 's5p_mfc' },
  VIDEO_SAMSUNG_S5P_G2D: {
    needs: V4L2_MEM2MEM,
    module: 's5p_g2d',
    excludes: 'DRM_EXYNOS_G2D',
    since: '3.3',
  },

  MMC: { module: 'mmc_core' },
  MMC_SDHCI: { needs: ['MMC'], module: 'sdhci' },
  MMC_SDHCI_S3C: { needs: ['MMC_SDHCI'], module: 'sdhci_s3c' },
  MMC_DW: { needs: ['MMC'], module: 'dw_mmc' },
  MMC_DW_EXYNOS: { needs: ['MMC_DW'], module: 'dw_mmc_exynos' },

  USB_SUPPORT: {},
  USB: { needs: ['USB_SUPPORT'], module: 'usbcore' },
  USB_GADGET: { needs: ['USB_SUPPORT'], module: 'udc_core' },
  USB_EHCI_HCD: { needs: ['USB'], module: 'ehci_hcd' },
  USB_EHCI_EXYNOS: { needs: ['USB_EHCI_HCD'], module: 'ehci_exynos' },
  USB_DWC2: { needs: ['USB_GADGET'], module: 'dwc2' },
  USB_HSIC_USB3503: { needs: ['USB', 'I2C'], module: 'usb3503' },
  // This PHY needs one of three USB controllers, which a profile names beside it.
  PHY_SAMSUNG_USB2: { module: 'phy_exynos_usb2', since: '3.15' },

  NET: {},
  NETDEVICES: { needs: ['NET'] },
  ETHERNET: { needs: ['NETDEVICES'], since: '3.2' },
  NET_VENDOR_SMSC: { needs: ['ETHERNET'], since: '3.2' },
  SMSC911X: { needs: ['NET_VENDOR_SMSC'], module: 'smsc911x' },
  USB_NET_DRIVERS: { needs: ['NETDEVICES', 'USB'], module: 'usbnet', since: '3.17' },
  USB_USBNET: { needs: ['NETDEVICES', 'USB', 'USB_NET_DRIVERS'], module: 'usbnet' },
  USB_NET_SMSC95XX: { needs: ['USB_USBNET'], module: 'smsc95xx' },
  WIRELESS: { needs: ['NET'] },
  CFG80211: { needs: ['WIRELESS'], module: 'cfg80211' },
  WLAN: { needs: ['NETDEVICES'] },
  ATH_COMMON: { needs: ['WLAN', 'CFG80211'], module: 'ath', until: '3.8' },
  ATH_CARDS: { needs: ['WLAN', 'CFG80211'], module: 'ath', since: '3.8', until: '4.5' },
  WLAN_VENDOR_ATH: { needs: ['WLAN'], since: '4.5' },
  ATH6KL: {
    needs: ['CFG80211', 'ATH_COMMON', 'ATH_CARDS', 'WLAN_VENDOR_ATH'],
    module: 'ath6kl_core',
    // Linaro's 3.7 folds the SDIO part into this one module.
    vendorModule: 'ath6kl',
  },
  ATH6KL_PLATFORM_DATA: { needs: ['ATH6KL'] },
  ATH6KL_SDIO: { needs: ['ATH6KL', 'MMC'], module: 'ath6kl_sdio' },

  SOUND: { module: 'soundcore' },
  SND: { needs: ['SOUND'], module: 'snd' },
  SND_SOC: { needs: ['SND'], module: 'snd_soc_core' },
  SND_SOC_SAMSUNG: { needs: ['SND_SOC'], module: 'snd_soc_s3c_dma' },
  SND_SOC_ODROID: { needs: ['SND_SOC_SAMSUNG', 'I2C'], module: 'snd_soc_odroid' },
  // This option has no prompt: the sound card selects it.
  SND_SOC_MAX98090: { needs: ['SND_SOC_ODROID'], module: 'snd_soc_max98090' },
  SND_SOC_ORIGEN_ALC5625: { needs: ['SND_SOC_SAMSUNG', 'STAGING'], module: 'origen_alc5625' },
  STAGING: {},
  INPUT: { module: 'input_core' },
  INPUT_TOUCHSCREEN: { needs: ['INPUT'] },

  // The PMICs need it built in, so a module does not count.
  I2C: {},
  I2C_S3C2410: { needs: ['I2C'], module: 'i2c_s3c2410' },
  REGULATOR: {},
  MFD_MAX8997: { needs: ['I2C'] },
  MFD_MAX77686: { needs: ['I2C'], module: 'max77686' },
  MFD_SEC_CORE: { needs: ['I2C'], module: 'sec_core' },
  REGULATOR_MAX8997: { needs: ['REGULATOR', 'MFD_MAX8997'], module: 'max8997_regulator' },
  REGULATOR_MAX77686: { needs: ['REGULATOR', 'MFD_MAX77686'], module: 'max77686_regulator' },
  REGULATOR_S5M8767: { needs: ['REGULATOR', 'MFD_SEC_CORE'], module: 's5m8767' },
};

export function moduleNamesOf(option: string): string[] {
  const { module, vendorModule } = KERNEL_OPTIONS[option] ?? {};
  return [module, vendorModule].flatMap((name) => name ?? []);
}

export function withoutPrefix(option: string): string {
  return option.replace(/^CONFIG_/, '');
}

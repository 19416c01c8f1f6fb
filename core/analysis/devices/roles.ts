/** What a device is to its user. The order is how much its loss hurts. */
export const ROLES = [
  ...(['root disk', 'console', 'PMIC', 'storage', 'CPU', 'display', 'GPU', 'network'] as const),
  ...(['SATA', 'USB', 'media', 'sound', 'input', 'other', 'sensor'] as const),
];

export type Role = (typeof ROLES)[number];

/** The generic names of nodes, which the kernel's names of devices repeat. */
const ROLE_WORDS: [Role, RegExp][] = [
  ['PMIC', /^pmic$/],
  ['storage', /^(?:[ed]?w?mmc|sdhci|mshc|ufs|nand)\d*$/],
  ['SATA', /^sata$/],
  ['CPU', /^cpu(?:freq)?\d*$/],
  ['display', /^(?:fimd|decon|mixer|hdmi|dsi|dp|panel|lcd|display|backlight|drm)\d*$/],
  ['GPU', /^(?:gpu|mali|g3d)$/],
  ['network', /^(?:ethernet|wifi|wlan)\d*$/],
  ['USB', /^(?:usb|[eox]hci|hsotg|dwc3)\d*$/],
  ['sound', /^(?:sound|audio|i2s)\d*$/],
  ['media', /^(?:codec|mfc|camera|fimc|csis|jpeg|g2d|rotator|scaler)\d*$/],
  ['input', /^(?:keys|keypad|touchscreen|touchkey)$/],
  ['sensor', /^(?:sensor|accelerometer|gyro(?:scope)?|magnetometer|thermistor|adc)\d*$/],
];

/** "12530000.mmc", "mmc@12530000" → "storage". No name says which disk is the root. */
export function roleOfName(name: string): Role {
  const words = name.toLowerCase().split(/[^a-z\d]+/);
  if (words.some((word) => /^(?:regulator|phy|sysmmu|pwrseq|bus)$/.test(word))) return 'other';
  return ROLE_WORDS.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0] ?? 'other';
}

export function rankOfRole(role: Role = 'other'): number {
  return ROLES.indexOf(role);
}

/** Without one of these, a board is of no use. */
export function isVital(role: Role): boolean {
  return rankOfRole(role) <= rankOfRole('PMIC');
}

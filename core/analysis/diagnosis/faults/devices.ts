import type { EventOf } from '../../../formats/events';

/** The master behind each System MMU of Exynos4, for kernels that name only the MMU. */
const MASTERS: Record<string, string> = {
  '10a40000': '10800000.g2d',
  '11a20000': '11800000.fimc',
  '11a30000': '11810000.fimc',
  '11a40000': '11820000.fimc',
  '11a50000': '11830000.fimc',
  '11a60000': '11840000.jpeg-codec',
  '11e20000': '11c00000.fimd',
  '12a20000': '12800000.g2d',
  '12a30000': '12810000.rotator',
  '12e20000': '12c10000.mixer',
  '13620000': '13400000.codec',
  '13630000': '13400000.codec',
};

/** Vendor kernels name the display's DMA channels: "G0, G1, VG". */
const DISPLAY = /fimd|decon|mixer|disp|dpu|lcd|\bVG\w?\b/i;

export function deviceOfFault({ mmu, device, unit }: EventOf<'mmu.fault'>): string {
  if (mmu === 'mali') return 'The GPU';
  if (device?.includes(', ') && unit) return `The device behind ${unit} (${device})`;
  const master = device ?? MASTERS[unit?.split('.')[0] ?? ''];
  return master ?? (unit ? `The device behind ${unit}` : 'A device');
}

export function isDisplay(device: string): boolean {
  return DISPLAY.test(device);
}

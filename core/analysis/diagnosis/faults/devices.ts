import type { EventOf } from '../../../formats/events';
import { masterBehind } from '../../../formats/exynos4-masters';

/** Vendor kernels name the display's DMA channels: "G0, G1, VG". */
const DISPLAY = /fimd|decon|mixer|disp|dpu|lcd|\bVG\w?\b/i;

export function deviceOfFault({ mmu, device, unit }: EventOf<'mmu.fault'>): string {
  if (mmu === 'mali') return 'The GPU';
  if (device?.includes(', ') && unit) return `The device behind ${unit} (${device})`;
  const master = device ?? masterBehind(unit ?? '');
  return master ?? (unit ? `The device behind ${unit}` : 'A device');
}

/** The device's own name, or failing that its MMU's. */
export function subjectOfFault({ mmu, device, unit }: EventOf<'mmu.fault'>): string {
  return device ?? (mmu === 'mali' ? 'gpu' : (masterBehind(unit ?? '') ?? unit ?? 'sysmmu'));
}

export function isDisplay(device: string): boolean {
  return DISPLAY.test(device);
}

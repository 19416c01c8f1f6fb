import type { MasterNames } from '#core/formats/exynos4-masters';
import type { WalkLevel } from '#core/formats/events/graphics';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { formatHex } from '#core/base/units';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';

export interface Fault extends MasterNames {
  space: string;
  address: number;
  access: 'read' | 'write';
  kind: 'PAGE' | 'AW ACCESS PROTECTION';
  pageTableBase: number;
  walk: WalkLevel[];
}

/** The line number is that of Linux 6.1. */
const BUG_MESSAGE = 'kernel BUG at drivers/iommu/exynos-iommu.c:510!';
const HANDLER = 'exynos_sysmmu_irq';

/** Reports a fault as the profile's kernel does. Nothing handles it, so the board stops. */
export function panicOnFault(machine: Machine, fault: Fault): never {
  const { profile, log, nowUs: timeUs } = machine;
  machine.emit({ type: 'mmu.fault', timeUs, mmu: 'sysmmu', ...fault });
  for (const line of faultLines(profile, fault)) log.print(LOG_LEVEL.error, line);
  if (hasReworkedHandler(profile)) machine.panic('Unrecoverable System MMU Fault!');

  log.print(LOG_LEVEL.warning, '------------[ cut here ]------------');
  log.print(LOG_LEVEL.alert, BUG_MESSAGE);
  machine.emit({ type: 'kernel.oops', timeUs, kind: 'bug', message: BUG_MESSAGE, symbol: HANDLER });
  log.print(LOG_LEVEL.emergency, 'Internal error: Oops - BUG: 0 [#1] PREEMPT SMP ARM');
  log.print(LOG_LEVEL.warning, `PC is at ${HANDLER}`);
  machine.panic('Fatal exception in interrupt');
}

function hasReworkedHandler(profile: Profile): boolean {
  return kernelAtLeast(profile, 6, 3);
}

function faultLines(profile: Profile, fault: Fault): string[] {
  const { unit, device, kind, walk } = fault;
  const address = formatHex(fault.address);
  if (kernelAtLeast(profile, 4, 6)) {
    // The hardware does not record the direction of a page fault, and the driver calls it a read.
    const direction = kind === 'PAGE' ? '[READ] ' : '[WRITE] ';
    const what = hasReworkedHandler(profile) ? direction + kind : kind;
    return [`exynos-sysmmu ${unit}: ${device}: ${what} FAULT occurred at ${address}`];
  }

  const base = `(Page table base: ${formatHex(fault.pageTableBase)})`;
  const entries = walk.map(({ level, entry }) => {
    const indent = level === 1 ? '\t' : '\t ';
    return `${indent}Lv${level} entry: ${formatHex(entry ?? 0)}`;
  });
  if (kernelAtLeast(profile, 3, 16)) {
    return [`${kind} FAULT occurred at ${address} by ${unit}${base}`, ...entries];
  }
  const verb = kernelAtLeast(profile, 3, 5) ? 'occurred' : 'occured';
  return [
    `${kind} FAULT ${verb} at ${address}${base}`,
    ...entries,
    'Generating Kernel OOPS... because it is unrecoverable.',
  ];
}

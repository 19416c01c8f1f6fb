import { errnoReturnValue } from '#core/base/errno';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';
import type { CmaArea } from './cma-area';

export function logBusyRange({ profile, log }: Machine, pfn: number, pages: number): void {
  if (kernelAtLeast(profile, 5, 12)) return;
  const range = `${pfn.toString(16)}, ${(pfn + pages).toString(16)}`;
  if (kernelAtLeast(profile, 3, 19)) {
    const text = `alloc_contig_range: [${range}) PFNs busy`;
    log.printRateLimited('alloc_contig_range', LOG_LEVEL.info, text);
  } else {
    log.print(LOG_LEVEL.warning, `alloc_contig_range test_pages_isolated(${range}) failed`);
  }
}

export function logFailure(machine: Machine, area: CmaArea, pages: number, error: string): void {
  const { profile, log } = machine;
  // A request for more than the whole area is turned away before the kernel gets to its message.
  if (!kernelAtLeast(profile, 4, 11) || pages > area.pages) return;
  const name = kernelAtLeast(profile, 5, 10) ? `${area.name}: ` : '';
  const outcome = `req-size: ${pages} pages, ret: ${errnoReturnValue(error)}`;
  const text = `cma: cma_alloc: ${name}alloc failed, ${outcome}`;
  if (kernelAtLeast(profile, 5, 13)) log.printRateLimited('cma_alloc', LOG_LEVEL.error, text);
  else log.print(LOG_LEVEL.error, text);
}

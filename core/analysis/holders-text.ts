import { formatBytes, formatCount } from '../base/units';
import type { HolderFigures } from '../capture/holder-figures';

const LISTED_HOLDERS = 10;
const SIZE_COLUMNS = 10;

/** Who holds CMA, as a small table. */
export function holderLines({ cmaHolders, cmaHeld }: Partial<HolderFigures>): string[] {
  if (!cmaHolders || !cmaHeld) return [];
  const { moment, foundBy, processBytes, sharedBytes, kernelBytes, unaccountedBytes } = cmaHeld;
  const row = (bytes: number, text: string) =>
    `${formatBytes(bytes).padStart(SIZE_COLUMNS)}  ${text}`;
  const when = moment === 'end' ? 'at the end' : 'at the last failure';
  const total = cmaHolders.length
    ? `processes held ${formatBytes(processBytes)}`
    : 'no process held any';
  const unlisted = cmaHolders.length - LISTED_HOLDERS;
  const lines = [
    `CMA ${when}: ${total}${foundBy === 'scan' ? '' : ', going by who asked for it'}`,
    ...cmaHolders
      .slice(0, LISTED_HOLDERS)
      .map(({ process, pid, bytes }) => row(bytes, `${process} (pid ${pid})`)),
    unlisted > 0 && `  and ${formatCount(unlisted, 'smaller holder')}`,
    sharedBytes > 0 &&
      `  ${formatBytes(sharedBytes)} is shared. It counts for each holder, and once in the total.`,
    kernelBytes > 0 && row(kernelBytes, "the kernel's own"),
    unaccountedBytes === null &&
      '  What else is held is not known without the bitmap (CONFIG_CMA_DEBUGFS).',
    !!unaccountedBytes && row(unaccountedBytes, 'not accounted for'),
    ...cmaHeld.limits.map((limit) => `  ${limit}`),
  ];
  return lines.filter((line) => line !== false);
}

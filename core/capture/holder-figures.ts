import type { CmaHolders, HeldTotals } from './cma-holders';

const LOST_EVENTS = 'Events were lost, so some of these pages may have been released.';
const TOTALS = ['processBytes', 'sharedBytes', 'kernelBytes', 'unaccountedBytes'] as const;

export interface CmaHolder {
  process: string;
  pid: number;
  bytes: number;
}

export interface CmaHeld extends HeldTotals {
  moment: 'last-failure' | 'end';
  /** "requests" is who asked for the pages, which may have changed hands since. */
  foundBy: 'scan' | 'requests';
  /** What could not be seen, and what would show it. */
  limits: string[];
}

export interface HolderFigures {
  /** Largest first. A shared buffer counts for each of its holders, but once in `cmaHeld`. */
  cmaHolders: CmaHolder[];
  cmaHeld: CmaHeld;
}

/** Who holds CMA as things stand. It may be that nothing is known, which `isKnown` tells. */
export function holderFigures(holders: CmaHolders, moment: CmaHeld['moment']): HolderFigures {
  const { processes, limits, totals, hasLostEvents } = holders;
  return {
    cmaHolders: processes.map(({ name, pid, bytes }) => ({ process: name, pid: pid!, bytes })),
    cmaHeld: {
      moment,
      foundBy: limits ? 'scan' : 'requests',
      ...totals,
      limits: limits ?? (hasLostEvents ? [LOST_EVENTS] : []),
    },
  };
}

/** Only a scan that saw everything can tell that no process holds anything. */
export function isKnown({ cmaHolders, cmaHeld }: HolderFigures): boolean {
  return cmaHolders.length > 0 || (cmaHeld.foundBy === 'scan' && cmaHeld.limits.length === 0);
}

/**
 * A scan comes a moment after a failure, when the program that failed may have let go of all it had.
 * So the figures of the failure are kept, and moved by as much as the scan moves those of its own moment.
 */
export function corrected(
  atFailure: HolderFigures,
  beforeScan: HolderFigures,
  afterScan: HolderFigures,
): HolderFigures {
  const byPid = new Map<number, CmaHolder>();
  const add = ({ cmaHolders }: HolderFigures, sign: number) => {
    for (const { process, pid, bytes } of cmaHolders) {
      byPid.set(pid, { process, pid, bytes: (byPid.get(pid)?.bytes ?? 0) + sign * bytes });
    }
  };
  add(atFailure, 1);
  add(beforeScan, -1);
  add(afterScan, 1);

  const cmaHeld = { ...afterScan.cmaHeld, moment: atFailure.cmaHeld.moment };
  for (const key of TOTALS) {
    const [kept, before, after] = [atFailure, beforeScan, afterScan].map((one) => one.cmaHeld[key]);
    if (kept != null && before != null && after != null) {
      cmaHeld[key] = Math.max(0, kept + after - before);
    }
  }
  const cmaHolders = [...byPid.values()].filter(({ bytes }) => bytes > 0);
  return { cmaHolders: cmaHolders.sort((a, b) => b.bytes - a.bytes), cmaHeld };
}

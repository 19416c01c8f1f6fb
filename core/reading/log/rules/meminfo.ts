import { bytesToPages, KIB } from '../../../base/units';
import { ALL_AREAS } from '../../../formats/events/area-names';
import type { Fact, Rule } from '../rule';

function pagesOf(kib: string | undefined): number {
  return bytesToPages(Number(kib) * KIB);
}

function usage(totalPages: number): Fact {
  const unknown = { usedPages: null, lentPages: null, idlePages: null, largestFreePages: null };
  return { type: 'cma.usage', area: ALL_AREAS, totalPages, ...unknown };
}

/** /proc/meminfo, as people paste it beside a log. */
export const meminfoRules: Rule[] = [
  {
    key: 'CmaTotal:',
    pattern: /^(?:\S+:)?CmaTotal: ?(\d{1,10}) kB/,
    read: ([, kib]) => [usage(pagesOf(kib))],
  },
  {
    key: 'CmaFree:',
    pattern: /^(?:\S+:)?CmaFree: ?(\d{1,10}) kB/,
    amend: ([, kib], reports) => {
      const reading = reports.latest('cma.usage');
      if (reading) reading.idlePages ??= pagesOf(kib);
    },
  },
];

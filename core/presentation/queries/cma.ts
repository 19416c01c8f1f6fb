import { z } from 'zod';
import { cmaFigures } from '../../analysis/figures/cma-figures';
import { lastsAt } from '../../capture/buffer-track';
import { endOf, type PageRange } from '../../base/page-runs';
import { alignUp, PAGE_BLOCK_PAGES } from '../../base/units';
import { defineQuery, pageFields, pageOf } from './define';
import { withHolders } from './holders';

/** Left out, the default area. */
const area = z.string().optional();

function atPfn<Run extends PageRange>({ page, ...run }: Run) {
  return { pfn: page, ...run };
}

export const cmaQueries = {
  cmaFigures: defineQuery({ area }, (model, params) => cmaFigures(model, params.area)),

  cmaFailures: defineQuery({ area, ...pageFields }, (model, params) => {
    return pageOf(model.cma.select(params.area)?.failures ?? [], params);
  }),

  cmaMap: defineQuery({ area, timeUs: z.number() }, (model, params) => {
    const track = model.cma.select(params.area);
    const isScanned = model.holders.firstScanUs !== null && track?.basePfn !== null;
    if (!track || (!track.hasSnapshot && !track.seen && !isScanned)) return null;
    const seen = track.seen ?? { page: 0, pages: 0 };
    const firstSeenBlock = Math.floor(seen.page / PAGE_BLOCK_PAGES) * PAGE_BLOCK_PAGES;
    const basePfn = track.basePfn ?? (track.hasSnapshot ? 0 : firstSeenBlock);
    const pages = track.pages ?? alignUp(endOf(seen), PAGE_BLOCK_PAGES) - basePfn;
    const fitsUnplaced = track.hasSnapshot && track === model.cma.select();
    const place = { bounds: { page: basePfn, pages }, fitsUnplaced };
    const asked = track.history.runsAt(params.timeUs);
    const runs = withHolders(asked, model, place, params.timeUs);
    return {
      basePfn,
      pages,
      usedPages: runs.usedPages,
      largestFreePages: track.hasSnapshot ? runs.largestGapIn(track.bounds) : null,
      runs: runs.list().map(atPfn),
      freeRuns: runs.gapsIn({ page: basePfn, pages }).map(atPfn),
    };
  }),

  /** The buffers alive at a moment, largest first, each with those who hold it then. */
  buffers: defineQuery(
    { timeUs: z.number(), filter: z.string(), ...pageFields },
    (model, params) => {
      const filter = params.filter.toLowerCase();
      const alive = [];
      for (const record of model.buffers.records.values()) {
        if (!lastsAt(record, params.timeUs)) continue;
        const holders = record.holders.filter((holder) => lastsAt(holder, params.timeUs));
        const words = [
          record.label,
          record.kind,
          ...holders.map((one) => `${one.kind} ${one.holder}`),
        ];
        if (words.join(' ').toLowerCase().includes(filter)) alive.push({ ...record, holders });
      }
      alive.sort((a, b) => b.bytes - a.bytes || a.fromUs - b.fromUs);
      const bytes = alive.reduce((sum, one) => sum + one.bytes, 0);
      return { ...pageOf(alive, params), bytes, isScanned: model.holders.firstScanUs !== null };
    },
  ),
};

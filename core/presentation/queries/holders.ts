import { z } from 'zod';
import { endOf, PageRuns, type PageRange } from '../../base/page-runs';
import { sum } from '../../base/sum';
import { DEFAULT_CMA_ALIGN_ORDER } from '../../base/units';
import { lastsAt } from '../../capture/buffer-track';
import type { HeldRun } from '../../capture/cma-areas';
import { pidOfTask } from '../../base/task-name';
import type { Holding, ScannedBuffer } from '../../capture/cma-holders';
import { valueAt, type ProcessHistory } from '../../capture/holder-track';
import type { CaptureModel } from '../../capture/model';
import { defineQuery } from './define';

/** As many colours as can be told apart on the page map. */
const COLOURS = 7;
const MAX_ROWS = 100;
const TREND_POINTS = 60;

/** A run of the page map. */
export interface OwnedRun extends HeldRun {
  /** Its first holder's place in the palette. Null for a process that has no colour of its own. */
  colour?: number | null;
  /** The kernel does not show where this buffer lies, so it was fitted in by its size. */
  isPlaceGuessed?: boolean;
}

/** What a process held at even steps through the capture. */
function trendOf({ bytes }: ProcessHistory, { startUs, endUs }: CaptureModel): number[] {
  return Array.from({ length: TREND_POINTS }, (_, index) => {
    return valueAt(bytes, startUs + ((endUs - startUs) * index) / (TREND_POINTS - 1));
  });
}

/**
 * The colours of the processes that held the most over time, by pid. A colour follows from the pid
 * unless it is taken, so that it mostly stays as a recording grows, and is the same in its twin.
 */
function coloursOf(model: CaptureModel): Map<number, number> {
  const all = [...model.holders.processes].map(([pid, history]) => {
    return { pid, weight: sum(trendOf(history, model), (bytes) => bytes) };
  });
  const pidOfColour = new Map<number, number>();
  for (const { pid } of all.sort((a, b) => b.weight - a.weight).slice(0, COLOURS)) {
    let colour = pid % COLOURS;
    while (pidOfColour.has(colour)) colour = (colour + 1) % COLOURS;
    pidOfColour.set(colour, pid);
  }
  return new Map([...pidOfColour].map(([colour, pid]) => [pid, colour]));
}

/**
 * Gives an area's runs the processes that held them at a moment.
 * @param fitsUnplaced The area has a bitmap, and is the one from which the heap takes.
 */
export function withHolders(
  runs: PageRuns<HeldRun>,
  model: CaptureModel,
  area: { bounds: PageRange; fitsUnplaced: boolean },
  timeUs: number,
): PageRuns<OwnedRun> {
  const track = model.holders;
  if (!track.isKnown) return runs;
  const colours = coloursOf(model);
  const heldBy = (holdings: Holding[]) => ({
    owner: holdings.map(({ name, pid }) => `${name}-${pid}`).join(', '),
    colour: colours.get(holdings[0]!.pid!) ?? null,
  });
  const owned = new PageRuns<OwnedRun>(
    runs.list().map((run) => {
      const pid = track.pidOfThread.get(run.owner ?? '') ?? pidOfTask(run.owner);
      const process = track.processes.get(pid ?? NaN);
      return process ? { ...run, ...heldBy([process.holding]) } : run;
    }),
  );
  const place = ({ pages, holdings, user }: ScannedBuffer, page: number, more: object) => {
    const holder = holdings.length ? heldBy(holdings) : { owner: user };
    owned.hold({ page, pages, ...holder, ...more });
  };

  const scanned = [...track.scanned].filter((buffer) => lastsAt(buffer, timeUs));
  for (const buffer of scanned) {
    const { pfn, pages } = buffer;
    if (pfn === null || pfn < area.bounds.page || pfn >= endOf(area.bounds)) continue;
    place(buffer, pfn, { sinceUs: runs.within({ page: pfn, pages })[0]?.sinceUs });
  }
  if (!area.fitsUnplaced) return owned;
  const unowned = owned
    .list()
    .filter((run) => run.owner === undefined && run.sinceUs === undefined);
  const unplaced = scanned.filter(({ pfn }) => pfn === null);
  for (const [buffer, page] of fitBySize(unplaced, new PageRuns(unowned))) {
    place(buffer, page, { isPlaceGuessed: true });
  }
  return owned;
}

/**
 * Where buffers of known sizes most likely lie among pages that are known to be held. One whose size
 * is no multiple of its alignment mostly ends a run. The others fill the rest as CMA would, oldest first.
 */
function fitBySize(buffers: ScannedBuffer[], held: PageRuns): Map<ScannedBuffer, number> {
  const places = new Map<ScannedBuffer, number>();
  const alignmentOf = (pages: number) =>
    2 ** Math.min(DEFAULT_CMA_ALIGN_ORDER, Math.ceil(Math.log2(pages)));
  const fit = (pageIn: (run: PageRange, pages: number) => number | null) => {
    for (const buffer of buffers.filter((one) => !places.has(one))) {
      const { pages } = buffer;
      const candidates = held.list().map((run) => (run.pages < pages ? null : pageIn(run, pages)));
      const page = candidates.find((one) => one !== null && one % alignmentOf(pages) === 0);
      if (page == null) continue;
      places.set(buffer, page);
      held.release({ page, pages });
    }
  };
  const isOdd = (pages: number) => pages % alignmentOf(pages) !== 0;
  fit((run, pages) => (isOdd(pages) && run.pages === pages ? run.page : null));
  fit((run, pages) => (isOdd(pages) ? endOf(run) - pages : null));
  fit((run) => run.page);
  return places;
}

export const holderQueries = {
  /** Who holds CMA at a moment, largest first. Null where the capture does not tell. */
  cmaHolders: defineQuery({ timeUs: z.number() }, (model, { timeUs }) => {
    const track = model.holders;
    if (!track.isKnown) return null;
    const colours = coloursOf(model);
    const holding = [...track.processes]
      .map(([pid, history]) => ({ pid, history, bytes: valueAt(history.bytes, timeUs) }))
      .filter(({ bytes }) => bytes > 0)
      .sort((a, b) => b.bytes - a.bytes);
    const rows = holding.slice(0, MAX_ROWS).map(({ pid, history, bytes }) => ({
      process: history.holding.name,
      pid,
      bytes,
      growthBytes: bytes - valueAt(history.bytes, track.firstScanUs ?? -Infinity),
      trendBytes: trendOf(history, model),
      colour: colours.get(pid) ?? null,
    }));
    const isScanned = track.firstScanUs !== null;
    return {
      rows,
      total: holding.length,
      ...track.totalsAt(timeUs),
      isScanned,
      limits: track.limits,
    };
  }),
};

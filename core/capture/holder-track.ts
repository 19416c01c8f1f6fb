import { recall } from '../base/bounded-map';
import { knownOrNull } from '../base/series/column';
import { TimeSeries } from '../base/series/time-series';
import type { BenchEvent } from '../formats/events';
import type { CmaHolders, HeldTotals, Holding, ScannedBuffer } from './cma-holders';

export interface ProcessHistory {
  holding: Holding;
  bytes: TimeSeries;
}

export function valueAt({ timesUs, values }: TimeSeries, timeUs: number): number {
  const count = timesUs.countUpTo(timeUs);
  return count ? values.at(count - 1) : 0;
}

/** The history of who held CMA, over all boots. */
export class HolderTrack {
  /** By pid, in the order in which they first held anything. */
  readonly processes = new Map<number, ProcessHistory>();
  readonly scanned = new Set<ScannedBuffer>();
  /** The process of each task that has asked for pages, where that is another than the task. */
  readonly pidOfThread = new Map<string, number>();
  /** Null while there has been no scan. */
  firstScanUs: number | null = null;
  limits: string[] = [];
  private readonly totals = new Map<keyof HeldTotals, TimeSeries>();
  private holders: CmaHolders | undefined;
  private version = 0;

  /** @param holders They have already taken the event. */
  add(event: BenchEvent, holders: CmaHolders): void {
    const { timeUs } = event;
    if (holders !== this.holders) this.beginBoot(timeUs, holders);
    if (holders.version === this.version) return;
    this.version = holders.version;
    if (event.type === 'cma.alloc' && event.task && event.pid) {
      this.pidOfThread.set(event.task, event.pid);
    }
    if (event.type === 'cma.holders') {
      this.firstScanUs ??= timeUs;
      this.limits = event.limits ?? [];
      for (const buffer of holders.scanned) this.scanned.add(buffer);
    }
    for (const holding of holders.changed) this.addHolding(holding, timeUs);
    if (!this.isKnown) return;
    for (const [key, bytes] of Object.entries(holders.totals) as [
      keyof HeldTotals,
      number | null,
    ][]) {
      pushChange(
        recall(this.totals, key, () => new TimeSeries()),
        timeUs,
        bytes ?? NaN,
      );
    }
  }

  get isKnown(): boolean {
    return this.processes.size > 0 || this.firstScanUs !== null;
  }

  totalsAt(timeUs: number): HeldTotals {
    const at = (key: keyof HeldTotals, before: number) => {
      const series = this.totals.get(key);
      return series?.timesUs.countUpTo(timeUs) ? valueAt(series, timeUs) : before;
    };
    return {
      processBytes: at('processBytes', 0),
      sharedBytes: at('sharedBytes', 0),
      kernelBytes: at('kernelBytes', 0),
      unaccountedBytes: knownOrNull(at('unaccountedBytes', NaN)),
    };
  }

  private addHolding(holding: Holding, timeUs: number): void {
    if (holding.pid === null) return;
    const known = this.processes.get(holding.pid);
    if (!known && holding.bytes === 0) return;
    const bytes = known?.bytes ?? new TimeSeries();
    if (known?.holding !== holding) this.processes.set(holding.pid, { holding, bytes });
    pushChange(bytes, timeUs, holding.bytes);
  }

  private beginBoot(timeUs: number, holders: CmaHolders): void {
    for (const { bytes } of this.processes.values()) pushChange(bytes, timeUs, 0);
    for (const buffer of this.scanned) buffer.toUs ??= timeUs;
    this.holders = holders;
    this.version = 0;
  }
}

function pushChange(series: TimeSeries, timeUs: number, value: number): void {
  if (!series.length || !Object.is(series.values.last, value)) series.push(timeUs, value);
}

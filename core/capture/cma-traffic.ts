import { Distribution, type Statistics } from '../base/series/distribution';
import type { EventOf } from '../formats/events';
import type { AreaEvent, CmaArea } from './cma-areas';

export interface CmaRequestFigures {
  /** The number of requests, failed ones included. */
  count: number;
  failed: number;
  releases: number;
  /** The most that drivers held in any one area. */
  peakPages: number;
  /** False where the peak leaves out what was held before the capture began. */
  isPeakWhole: boolean;
  latencyUs: Statistics | null;
}

/** The figures of CMA's requests: of a whole input for `analyze`, or of one area for its view. */
export class CmaTraffic {
  count = 0;
  failed = 0;
  busyRetries = 0;
  /** Null while nothing has shown what is held. */
  peakPages: number | null = null;
  readonly latencyUs = new Distribution();
  /** A log tells only of the requests that failed. */
  seesSuccesses = false;
  private releases = 0;
  private isPeakWhole = false;

  /** @param area The event's area, which has already taken it. */
  add(event: AreaEvent, area: CmaArea): void {
    switch (event.type) {
      case 'cma.snapshot':
      case 'cma.held':
        return this.noteHeld(area);
      case 'cma.alloc':
        this.count++;
        this.noteLatency(event.latencyUs);
        if (event.error === null) return this.noteHeld(area);
        return void this.failed++;
      case 'cma.alloc-update':
        return this.noteLatency(lateLatencyUs(event));
      case 'cma.release':
        this.releases++;
        return this.noteHeld(area);
      case 'cma.busy':
        return void this.busyRetries++;
      case 'cma.usage':
        // A polled reading lags behind the runs, which are exact.
        if (event.usedPages !== null && !area.hasSnapshot) this.notePeak(event.usedPages, true);
    }
  }

  figures(): CmaRequestFigures | null {
    if (!this.seesSuccesses) return null;
    const { count, failed, releases, peakPages, isPeakWhole } = this;
    const latencyUs = this.latencyUs.statistics();
    return { count, failed, releases, peakPages: peakPages ?? 0, isPeakWhole, latencyUs };
  }

  private noteLatency(latencyUs: number | null): void {
    if (latencyUs === null) return;
    this.seesSuccesses = true;
    this.latencyUs.add(latencyUs);
  }

  private noteHeld({ runs, hasSnapshot }: CmaArea): void {
    this.seesSuccesses = true;
    this.notePeak(runs.usedPages, hasSnapshot);
  }

  private notePeak(pages: number, isWhole: boolean): void {
    if (pages < (this.peakPages ?? 0)) return;
    this.peakPages = pages;
    this.isPeakWhole = isWhole;
  }
}

/** Only the trace times a request, so an update brings a new latency when it is the trace's. */
export function lateLatencyUs(update: EventOf<'cma.alloc-update'>): number | null {
  return update.reportedBy?.at(-1) === 'trace' ? update.latencyUs : null;
}

import type { EventOf } from '#core/formats/events/index';

/** A governor changes the clock at most every 50 ms, so these outlast any job. */
const REMEMBERED_CHANGES = 256;

/** The GPU's latest clocks. */
export class ClockHistory {
  private readonly changes: { timeUs: number; mhz: number }[] = [];

  add({ timeUs, mhz }: EventOf<'gpu.clock'>): void {
    // No job runs while the GPU is powered down.
    if (mhz === 0 || mhz === this.changes.at(-1)?.mhz) return;
    if (this.changes.push({ timeUs, mhz }) > REMEMBERED_CHANGES) this.changes.shift();
  }

  /** The mean over a job's run. Undefined if the capture has told of no clock. */
  meanMhzOf({ timeUs, runUs }: Pick<EventOf<'gpu.job'>, 'timeUs' | 'runUs'>): number | undefined {
    const startUs = timeUs - runUs;
    const first = this.changes.findLastIndex((change) => change.timeUs <= startUs);
    const [atStart, ...later] = this.changes.slice(Math.max(0, first));
    if (!atStart) return undefined;
    let meanMhz = atStart.mhz;
    let previousMhz = atStart.mhz;
    for (const change of later.filter((each) => each.timeUs < timeUs)) {
      meanMhz += ((change.mhz - previousMhz) * (timeUs - change.timeUs)) / runUs;
      previousMhz = change.mhz;
    }
    return meanMhz;
  }
}

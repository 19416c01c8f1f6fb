import { US_PER_MS } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import type { Timer } from '../../engine/scheduler';
import type { GpuSettings } from '../settings';
import type { UsageMeter } from './usage-meter';

/** What lima gives devfreq's simple_ondemand governor. */
const POLL_US = 50 * US_PER_MS;
const UP_THRESHOLD = 0.3;
const DOWN_DIFFERENTIAL = 0.05;

/** The step that simple_ondemand picks, after the GPU was busy for the fraction `load` at `mhz`. */
export function onDemandMhz(stepsMhz: readonly number[], mhz: number, load: number): number {
  const fastestMhz = stepsMhz.at(-1)!;
  if (load > UP_THRESHOLD) return fastestMhz;
  if (load > UP_THRESHOLD - DOWN_DIFFERENTIAL) return mhz;
  const wantedMhz = (mhz * load) / (UP_THRESHOLD - DOWN_DIFFERENTIAL / 2);
  return stepsMhz.find((step) => step >= wantedMhz) ?? fastestMhz;
}

/** The clock that all cores share, and its governor. */
export class GpuClock {
  /** The clock keeps its rate while the GPU is powered down. */
  mhz: number;
  private reportedMhz = 0;
  private poll: Timer | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly settings: GpuSettings,
    private readonly usage: UsageMeter,
  ) {
    this.mhz = settings.clocksMhz.at(settings.governor === 'powersave' ? 0 : -1)!;
  }

  /** Call it whenever there is work: the governor sleeps while it has nothing to decide. */
  run(): void {
    this.report(this.mhz);
    if (!this.poll && this.settings.governor === 'simple_ondemand') this.watchLoad();
  }

  stop(): void {
    this.poll?.cancel();
    this.poll = null;
    this.report(0);
  }

  private watchLoad(): void {
    const busyBeforeUs = this.usage.busyUs;
    this.poll = this.machine.scheduler.afterUnlessIdle(POLL_US, () => {
      const load = (this.usage.busyUs - busyBeforeUs) / POLL_US;
      this.mhz = onDemandMhz(this.settings.clocksMhz, this.mhz, load);
      this.report(this.mhz);
      this.poll = null;
      if (load > 0) this.watchLoad();
    });
  }

  private report(mhz: number): void {
    if (mhz === this.reportedMhz) return;
    this.reportedMhz = mhz;
    this.machine.emit({ type: 'gpu.clock', timeUs: this.machine.nowUs, mhz });
  }
}

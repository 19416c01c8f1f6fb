import type { Machine } from '../../engine/machine';
import type { GpuSettings } from '../settings';
import { GpuClock } from './clock';
import type { Stage } from './job';
import { GpuPower } from './power';
import { UsageMeter } from './usage-meter';

/** What the GP and the PPs share. */
export class GpuHardware {
  readonly usage: Record<Stage | 'any', UsageMeter>;
  readonly clock: GpuClock;
  readonly power: GpuPower;
  l2Invalidations = 0;

  constructor(
    readonly machine: Machine,
    readonly settings: GpuSettings,
  ) {
    const meter = () => new UsageMeter(machine.scheduler);
    this.usage = { gp: meter(), pp: meter(), any: meter() };
    this.clock = new GpuClock(machine, settings, this.usage.any);
    this.power = new GpuPower(machine, settings, this.clock);
  }
}

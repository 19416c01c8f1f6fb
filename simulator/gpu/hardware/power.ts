import { US_PER_MS } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import { Signal } from '#core/base/signal';
import type { GpuSettings } from '../settings';
import type { GpuClock } from './clock';

/** Keeps the GPU on, or under job control powers it up for a job and down once it has been idle. */
export class GpuPower {
  readonly onPoweredUp = new Signal();
  private state: 'off' | 'starting' | 'on';
  private jobs = 0;
  private powerDownUs = 0;
  private isWatchingIdle = false;

  constructor(
    private readonly machine: Machine,
    private readonly settings: GpuSettings,
    private readonly clock: GpuClock,
  ) {
    this.state = settings.power === 'always-on' ? 'on' : 'off';
  }

  get isOn(): boolean {
    return this.state === 'on';
  }

  jobQueued(): void {
    this.jobs++;
    if (this.state === 'on') this.clock.run();
    if (this.state !== 'off') return;
    this.state = 'starting';
    this.machine.scheduler.after(this.machine.profile.timing.gpuPowerUpUs.value, () => {
      this.state = 'on';
      this.clock.run();
      this.onPoweredUp.send();
    });
  }

  jobEnded(): void {
    if (--this.jobs > 0 || this.settings.power === 'always-on') return;
    this.powerDownUs = this.machine.nowUs + this.settings.idleMs * US_PER_MS;
    if (!this.isWatchingIdle) this.watchIdle();
  }

  /** One timer follows a deadline that keeps moving, which is cheaper than one for each job. */
  private watchIdle(): void {
    const deadlineUs = this.powerDownUs;
    this.isWatchingIdle = true;
    this.machine.scheduler.afterUnlessIdle(Math.max(0, deadlineUs - this.machine.nowUs), () => {
      this.isWatchingIdle = false;
      if (this.jobs > 0) return;
      if (this.powerDownUs > deadlineUs) return this.watchIdle();
      this.state = 'off';
      this.clock.stop();
    });
  }
}

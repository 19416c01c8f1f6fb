import { US_PER_SECOND, USUAL_REFRESH_HZ } from '#core/base/units';
import type { Machine } from '../../engine/machine';

/** Shows one scene's frames: at once, or one at each vsync. Vsyncs are counted from boot. */
export class Presenter {
  private readonly periodUs: number;
  private lastShownUs: number;
  private lastVsync: number | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly task: string,
    private readonly waitsForVsync: boolean,
  ) {
    this.periodUs = US_PER_SECOND / (machine.profile.display?.refreshHz ?? USUAL_REFRESH_HZ);
    this.lastShownUs = machine.nowUs;
  }

  present(frame: number, onShown: () => void): void {
    if (!this.waitsForVsync) {
      this.show(frame, null);
      return onShown();
    }
    const { nowUs, scheduler } = this.machine;
    const nextVsync = Math.ceil(nowUs / this.periodUs);
    const dueVsync = this.lastVsync === null ? nextVsync : this.lastVsync + 1;
    const vsync = Math.max(nextVsync, dueVsync);
    this.lastVsync = vsync;
    scheduler.after(Math.max(0, vsync * this.periodUs - nowUs), () => {
      this.show(frame, vsync - dueVsync);
      onShown();
    });
  }

  private show(frame: number, missedVsyncs: number | null): void {
    const { machine, task } = this;
    const timeUs = machine.nowUs;
    const frameUs = timeUs - this.lastShownUs;
    this.lastShownUs = timeUs;
    machine.emit({ type: 'gpu.frame', timeUs, frame, frameUs, missedVsyncs, task });
  }
}

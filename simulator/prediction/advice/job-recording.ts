import { RunningStatistics } from '#core/base/series/running-statistics';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';

/** One frame's work, in cycles of one core. */
export interface FrameCycles {
  gp: number;
  /** Summed over every PP. */
  pp: number;
}

/** The GPU jobs of a capture, gathered into frames and freed from the clock at which they ran. */
export class JobRecording {
  readonly frames: FrameCycles[] = [];
  /** The fastest clock at which a job ran, if the capture says. */
  recordedMhz: number | null = null;
  /** The times between the frames that the capture shows. */
  readonly frameTimes = new RunningStatistics();
  private readonly ppUnits = new Set<string>();
  private readonly unitsInFrame = new Set<string>();
  private mhz: number | null = null;
  private gpCycles = 0;
  private frameEndUs = -Infinity;

  /** @param gpu Supplies the clock and the PP count where the capture does not. */
  constructor(private readonly gpu: NonNullable<Profile['gpu']>) {}

  /** Lima shows all PPs as one unit. */
  get ppCount(): number {
    return this.ppUnits.has('pp') ? this.gpu.ppCount : this.ppUnits.size;
  }

  add(event: BenchEvent): void {
    if (event.type === 'gpu.clock' && event.mhz > 0) this.mhz = event.mhz;
    if (event.type === 'gpu.frame' && event.frameUs !== null) this.frameTimes.add(event.frameUs);
    if (event.type !== 'gpu.job' || (event.status ?? 'done') !== 'done') return;
    if (this.mhz !== null) this.recordedMhz = Math.max(this.recordedMhz ?? 0, this.mhz);
    const cycles =
      (event.runUs - (event.stalledUs ?? 0)) * (this.mhz ?? this.gpu.clocksMhz.at(-1)!);
    if (event.unit === 'gp') this.gpCycles += cycles;
    else if (/^pp\d*$/.test(event.unit)) this.addPpJob(event, cycles);
  }

  /** Jobs that run side by side on different PPs are one frame. */
  private addPpJob({ unit, timeUs, runUs }: EventOf<'gpu.job'>, cycles: number): void {
    if (this.unitsInFrame.has(unit) || timeUs - runUs >= this.frameEndUs) {
      this.frames.push({ gp: this.gpCycles, pp: 0 });
      this.gpCycles = 0;
      this.unitsInFrame.clear();
    }
    this.frames.at(-1)!.pp += unit === 'pp' ? cycles * this.gpu.ppCount : cycles;
    this.ppUnits.add(unit);
    this.unitsInFrame.add(unit);
    this.frameEndUs = timeUs;
  }
}

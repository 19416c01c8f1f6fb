import { Distribution } from '#core/base/series/distribution';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { gpuUnitOf } from '#core/formats/gpu-units';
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
  readonly frameTimes = new Distribution();
  /** Null stands for all PPs, which lima shows as one unit. */
  private readonly cores = new Set<number | null>();
  private readonly coresInFrame = new Set<number | null>();
  private mhz: number | null = null;
  private gpCycles = 0;
  private frameEndUs = -Infinity;

  /** @param gpu Supplies the clock and the PP count where the capture does not. */
  constructor(private readonly gpu: NonNullable<Profile['gpu']>) {}

  get ppCount(): number {
    return this.cores.has(null) ? this.gpu.ppCount : this.cores.size;
  }

  add(event: BenchEvent): void {
    if (event.type === 'gpu.clock' && event.mhz > 0) this.mhz = event.mhz;
    if (event.type === 'gpu.frame' && event.frameUs !== null) this.frameTimes.add(event.frameUs);
    if (event.type !== 'gpu.job' || (event.status ?? 'done') !== 'done') return;
    if (this.mhz !== null) this.recordedMhz = Math.max(this.recordedMhz ?? 0, this.mhz);
    const cycles =
      (event.runUs - (event.stalledUs ?? 0)) * (this.mhz ?? this.gpu.clocksMhz.at(-1)!);
    const { stage, core } = gpuUnitOf(event);
    if (stage === 'gp') this.gpCycles += cycles;
    else if (stage === 'pp') this.addPpJob(event, core, cycles);
  }

  /** Jobs that run side by side on different PPs are one frame. */
  private addPpJob(
    { timeUs, runUs }: EventOf<'gpu.job'>,
    core: number | null,
    cycles: number,
  ): void {
    if (this.coresInFrame.has(core) || timeUs - runUs >= this.frameEndUs) {
      this.frames.push({ gp: this.gpCycles, pp: 0 });
      this.gpCycles = 0;
      this.coresInFrame.clear();
    }
    this.frames.at(-1)!.pp += core === null ? cycles * this.gpu.ppCount : cycles;
    this.cores.add(core);
    this.coresInFrame.add(core);
    this.frameEndUs = timeUs;
  }
}

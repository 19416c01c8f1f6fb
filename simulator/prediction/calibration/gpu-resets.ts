import { partitionPoint } from '#core/base/partition-point';
import type { EventOf } from '#core/formats/events/index';

/** The log can date a reset this much later than the trace dates the job's end. */
const LOG_DELAY_US = 50_000;

/** When the GPU timed out or faulted. A board's trace does not say which jobs that cut short. */
export class GpuResets {
  private readonly timesUs: number[] = [];

  get count(): number {
    return this.timesUs.length;
  }

  add(event: EventOf<'gpu.timeout' | 'mmu.fault'>): void {
    if (event.type === 'mmu.fault' && event.mmu !== 'mali') return;
    this.timesUs.splice(this.firstFrom(event.timeUs), 0, event.timeUs);
  }

  mayHaveEnded({ timeUs, runUs }: EventOf<'gpu.job'>): boolean {
    const resetUs = this.timesUs[this.firstFrom(timeUs - runUs)];
    return resetUs !== undefined && resetUs <= timeUs + LOG_DELAY_US;
  }

  private firstFrom(timeUs: number): number {
    return partitionPoint(this.timesUs.length, (index) => this.timesUs[index]! < timeUs);
  }
}

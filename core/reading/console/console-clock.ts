import { DISORDER_US } from '../reconcile/boot-counter';

/**
 * One time base for all that a console prints, over any number of boots. It never goes back.
 * Lines with a kernel's stamp keep their exact distances; the others go by the host's clock.
 */
export class ConsoleClock {
  nowUs = 0;
  /** A kernel prints its early messages late and all at once, which puts us ahead of the host. */
  private leadUs = 0;
  private kernelOffsetUs: number | null = null;

  /** @param hostUs When the line arrived, since the console was opened. */
  place(hostUs: number, kernelUs?: number): number {
    const heardUs = Math.max(this.nowUs, hostUs + this.leadUs);
    if (kernelUs === undefined) return (this.nowUs = heardUs);

    if (this.kernelOffsetUs === null || kernelUs + this.kernelOffsetUs < this.nowUs - DISORDER_US) {
      this.kernelOffsetUs = heardUs - kernelUs;
    }
    this.nowUs = Math.max(this.nowUs, kernelUs + this.kernelOffsetUs);
    this.leadUs = Math.max(this.leadUs, this.nowUs - hostUs);
    return this.nowUs;
  }

  /** The next stamp is from another kernel. */
  restartKernel(): void {
    this.kernelOffsetUs = null;
  }
}

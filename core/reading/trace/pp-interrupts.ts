import { elapsedUs } from '../time';
import type { TraceLine } from './trace-line';

const PP_INTERRUPT = /irq=(\d{1,6}) name=pp([0-7])\s*$/;

/** lima starts all PPs at once, and each raises an interrupt of its own name when it is done. */
export class PpInterrupts {
  private endsUs: (number | undefined)[] = [];
  private readonly coreOfIrq = new Map<number, number>();
  /** Every handler of a shared line runs at each interrupt, so none tells whose it was. */
  private isLineShared = false;

  begin(): void {
    if (this.endsUs.length > 0) this.endsUs = [];
  }

  read(line: TraceLine): void {
    const match = line.match(PP_INTERRUPT);
    if (!match) return;
    const [irq, core] = [Number(match[1]), Number(match[2])];
    this.isLineShared ||= (this.coreOfIrq.get(irq) ?? core) !== core;
    this.coreOfIrq.set(irq, core);
    this.endsUs[core] = line.timeUs;
  }

  /** How long each PP ran since `begin`, by its number. Null for one that raised no interrupt. */
  runsUs(startUs: number): (number | null)[] | undefined {
    if (this.endsUs.length === 0 || this.isLineShared) return undefined;
    return Array.from(this.endsUs, (endUs) =>
      endUs === undefined ? null : elapsedUs(startUs, endUs),
    );
  }
}

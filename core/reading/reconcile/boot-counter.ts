import type { EventOf } from '../../formats/events';
import { BOOT_STAGES, type BootStage } from '../../formats/events/boot-stages';

const KERNEL_STAGE = BOOT_STAGES.indexOf('kernel');

/** Numbers the boots of a log from 1. A boot begins where the stages go back. */
export class BootCounter {
  /** Undefined until the start of a boot is seen. */
  number: number | undefined;
  private stage = -1;

  /** Returns whether the event begins a boot. */
  add(event: EventOf<'boot.stage' | 'kernel.info'>): boolean {
    if (event.type === 'boot.stage') return this.enter(event.stage);
    // An excerpt may lack the kernel's greeting, and start at its model or command line.
    return event.line !== undefined && this.stage < KERNEL_STAGE && this.enter('kernel');
  }

  private enter(name: BootStage): boolean {
    const stage = BOOT_STAGES.indexOf(name);
    const goesOn = this.number !== undefined && stage > this.stage;
    // A prompt alone shows a board that is up, and nothing of its boot.
    if (!goesOn && name === 'login') return false;
    this.stage = stage;
    if (!goesOn) this.number = (this.number ?? 0) + 1;
    return !goesOn;
  }
}

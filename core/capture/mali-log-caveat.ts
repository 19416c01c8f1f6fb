import { parseKernelRelease, releaseBefore } from '../base/kernel-release';
import type { BenchEvent, EventOf } from '../formats/events';

/** What ARM's Mali driver logs only when it is built for debugging. */
export interface MaliLogCaveat {
  timeouts: boolean;
  faults: boolean;
  text: string;
}

const LINARO: MaliLogCaveat = {
  timeouts: true,
  faults: false,
  text: "Linaro's 3.7 Mali driver logs a timeout only with CONFIG_DEBUG_BUILD, so there may have been some.",
};
const LATER: MaliLogCaveat = {
  timeouts: false,
  faults: true,
  text: "Later releases of ARM's Mali driver log a page fault only with CONFIG_MALI400_DEBUG, so there may have been some.",
};
const EITHER: MaliLogCaveat = {
  timeouts: true,
  faults: true,
  text: "Unless it is built for debugging, ARM's Mali driver logs either no timeouts or no page faults, so there may have been some.",
};

/** Finds out whether a count of 0 GPU timeouts or Mali faults can be trusted. */
export class MaliLogWatch {
  private hasVendorDriver = false;
  private isDebugBuild = false;
  private kernel = '';
  private readonly seen = { timeouts: false, faults: false };

  add(event: BenchEvent): void {
    const { type } = event;
    if (type === 'log.line') this.addLine(event);
    else if (type === 'gpu.timeout') this.seen.timeouts = true;
    else if (type === 'mmu.fault') this.seen.faults ||= event.mmu === 'mali';
    else if (type === 'kernel.info') this.kernel = event.version ?? this.kernel;
    else if (type === 'board.report') {
      const { gpu, kernel } = event.report;
      this.kernel = kernel ?? this.kernel;
      this.hasVendorDriver ||= typeof gpu === 'object' && gpu.driver === 'vendor';
    }
  }

  /** Null under lima, for a debug build, and once the driver has logged what it might not. */
  get caveat(): MaliLogCaveat | null {
    if (!this.hasVendorDriver || this.isDebugBuild) return null;
    const isKnown = parseKernelRelease(this.kernel) !== null;
    const mayBeLinaro = !this.seen.timeouts && (!isKnown || releaseBefore(this.kernel, 3, 8));
    const mayBeLater = !this.seen.faults && !releaseBefore(this.kernel, 3, 8);
    if (mayBeLinaro) return mayBeLater ? EITHER : LINARO;
    return mayBeLater ? LATER : null;
  }

  /** The driver's messages begin "Mali: ", and its debug messages "Mali<2>: ". */
  private addLine({ text, line }: EventOf<'log.line'>): void {
    if (!text.startsWith('Mali')) return;
    // A simulation's lines have no numbers, and it reports all that happens, logged or not.
    this.hasVendorDriver ||= line !== undefined && text.startsWith('Mali: ');
    this.isDebugBuild ||= text.startsWith('Mali<');
  }
}

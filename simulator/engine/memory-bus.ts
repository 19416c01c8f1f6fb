import type { Scheduler, Timer } from './scheduler';

export interface TransferRequest {
  master: string;
  bytes: number;
  /** How long the master's own work takes when memory never holds it up. */
  minimumUs: number;
  /** `busWaitUs` is what it took beyond `minimumUs`. */
  onDone: (busWaitUs: number) => void;
}

interface Transfer {
  request: TransferRequest;
  startUs: number;
  remainingUs: number;
  demandMBps: number;
  /** The fraction of its full speed at which it now runs. */
  speed: number;
}

/** Steady masters cannot shut the others out entirely. */
const GUARANTEED_SHARE = 0.05;

/** Waits shorter than this are rounding. */
const NEGLIGIBLE_US = 1e-3;

/**
 * The DRAM bandwidth that all masters share; 1 MB/s is one byte a microsecond. Steady masters, such
 * as scan-out, are served first. Transfers split the rest evenly, and what a modest one leaves goes
 * to the others. Speeds are worked out anew whenever a master starts or stops.
 */
export class MemoryBus {
  private readonly steadyDemands = new Map<string, number>();
  private steadyMBps = 0;
  /** By rising demand. */
  private readonly transfers: Transfer[] = [];
  private settledUs = 0;
  private nextCompletion: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    readonly capacityMBps: number,
  ) {}

  /** What a master asks for at this moment, steadily and in transfers. */
  demandMBps(master: string): number {
    const own = this.transfers.filter((transfer) => transfer.request.master === master);
    const steadyMBps = this.steadyDemands.get(master) ?? 0;
    return own.reduce((sum, transfer) => sum + transfer.demandMBps, steadyMBps);
  }

  /** Holds until it is set again; 0 ends it. */
  setSteadyDemand(master: string, demandMBps: number): void {
    this.settle();
    this.steadyDemands.set(master, demandMBps);
    this.steadyMBps = [...this.steadyDemands.values()].reduce((sum, demand) => sum + demand);
    this.share();
  }

  /** Runs in the background. A transfer that is cancelled never calls `onDone`. */
  transfer(request: TransferRequest): Timer {
    const aloneUs = Math.max(request.minimumUs, request.bytes / this.capacityMBps);
    const demandMBps = request.bytes > 0 ? request.bytes / aloneUs : 0;
    const startUs = this.scheduler.nowUs;
    const transfer = { request, startUs, remainingUs: aloneUs, demandMBps, speed: 1 };
    this.settle();
    const { transfers } = this;
    let place = transfers.length;
    for (; place > 0 && transfers[place - 1]!.demandMBps > demandMBps; place--) {
      transfers[place] = transfers[place - 1]!;
    }
    transfers[place] = transfer;
    this.share();
    return { cancel: () => this.remove(transfer) };
  }

  private remove(transfer: Transfer): void {
    const { transfers } = this;
    let place = transfers.indexOf(transfer);
    if (place < 0) return;
    this.settle();
    // `splice` would make an array of what it removes, several times in each frame.
    for (; place + 1 < transfers.length; place++) transfers[place] = transfers[place + 1]!;
    transfers.pop();
    this.share();
  }

  private complete(transfer: Transfer): void {
    this.remove(transfer);
    const waitUs = this.scheduler.nowUs - transfer.startUs - transfer.request.minimumUs;
    transfer.request.onDone(waitUs < NEGLIGIBLE_US ? 0 : waitUs);
  }

  /** Credits each transfer with its progress since speeds last changed. */
  private settle(): void {
    const elapsedUs = this.scheduler.nowUs - this.settledUs;
    this.settledUs = this.scheduler.nowUs;
    for (const transfer of this.transfers) {
      transfer.remainingUs = Math.max(0, transfer.remainingUs - elapsedUs * transfer.speed);
    }
  }

  private share(): void {
    const { capacityMBps } = this;
    let spareMBps = Math.max(capacityMBps - this.steadyMBps, capacityMBps * GUARANTEED_SHARE);
    let sharers = this.transfers.length;
    let soonest: Transfer | undefined;
    let soonestUs = Infinity;
    for (const transfer of this.transfers) {
      const grantMBps = Math.min(transfer.demandMBps, spareMBps / sharers--);
      spareMBps -= grantMBps;
      transfer.speed = transfer.demandMBps > 0 ? grantMBps / transfer.demandMBps : 1;
      if (transfer.remainingUs / transfer.speed < soonestUs) {
        soonestUs = transfer.remainingUs / transfer.speed;
        soonest = transfer;
      }
    }
    this.nextCompletion?.cancel();
    this.nextCompletion = soonest && this.scheduler.after(soonestUs, () => this.complete(soonest));
  }
}

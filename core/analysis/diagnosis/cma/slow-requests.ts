import { recall } from '../../../base/bounded-map';
import { US_PER_SECOND } from '../../../base/units';
import type { BenchEvent, EventOf } from '../../../formats/events';
import type { Finding } from '../finding';
import { RecentCpu } from '../gpu/recent-cpu';
import type { Watch } from '../watch';
import { blameFor, SCAN_LIFE_US, scanOf, type Blame, type PinScan } from './pinners';
import { SLOW_REQUEST_US, splitRequest, type RequestTime, type Unlock } from './request-time';
import { describeSlowRequests } from './slow-finding';

/** Splitting a request walks the scheduler's events, and in a flood the first ones show the cause. */
const MAX_SPLIT_REQUESTS = 1000;
const MAX_UNLOCKS = 4096;
/** A task's run is reported at its end, so the one in which a request ends comes after it. */
const HELD_BACK_US = US_PER_SECOND;

type Request = EventOf<'cma.alloc'>;

interface SlowRequest {
  request: Request;
  /** Missing while the request is held back. */
  time?: RequestTime;
}

interface AreaRequests {
  timed: number;
  slow: number;
  slowest?: Request;
  /** The first of the slow ones. */
  examined: SlowRequest[];
  blame?: Blame;
}

/** Gives one finding for each area whose requests were served, but slowly. */
export class SlowRequestWatch implements Watch {
  readonly eventTypes = ['cma.alloc', 'cma.busy', 'cma.pins', 'cpu.run'] as const;
  private readonly areas = new Map<string | null, AreaRequests>();
  private readonly heldBack: SlowRequest[] = [];
  private unlocks: Unlock[] = [];
  private cpu = new RecentCpu();
  private lastScan: PinScan | null = null;

  beginBoot(): void {
    this.settle(Infinity);
    this.unlocks = [];
    this.lastScan = null;
    this.cpu = new RecentCpu();
  }

  add(event: BenchEvent): void {
    if (event.type === 'cpu.run') this.cpu.add(event);
    else if (event.type === 'cma.alloc') this.addRequest(event);
    else if (event.type === 'cma.busy') this.addUnlock(event.timeUs, event.requester);
    else if (event.type === 'cma.pins') this.addScan(event);
    if (this.heldBack.length) this.settle(event.timeUs - HELD_BACK_US);
  }

  findings(): Finding[] {
    return [...this.areas].flatMap(([area, { slowest, examined, ...counts }]) => {
      if (!slowest) return [];
      const split = examined.map(({ request, time }) => ({
        request,
        time: time ?? this.timeOf(request),
      }));
      return describeSlowRequests({ area, slowest, examined: split, ...counts });
    });
  }

  private addRequest(request: Request): void {
    const { timeUs, latencyUs, error, task } = request;
    // The simulator's times come from a formula, and have no parts to find.
    if (latencyUs === null || request.reportedBy?.[0] === 'simulator') return;
    // A request that found no hole never took the lock.
    if (task && (error === null || request.triedPfn)) this.addUnlock(timeUs, task);
    if (error !== null) return;
    const area = recall(this.areas, request.area, noRequests);
    area.timed++;
    if (latencyUs < SLOW_REQUEST_US) return;
    area.slow++;
    if (latencyUs > (area.slowest?.latencyUs ?? 0)) area.slowest = request;
    if (area.examined.length >= MAX_SPLIT_REQUESTS) return;
    const slow = { request };
    area.examined.push(slow);
    this.heldBack.push(slow);
    const scan = this.lastScan;
    if (request.stuckPfns && scan && timeUs - scan.timeUs < SCAN_LIFE_US) this.addScan(scan);
  }

  private addUnlock(timeUs: number, task: string | undefined): void {
    if (this.unlocks.push({ timeUs, task }) > MAX_UNLOCKS) this.unlocks.splice(0, MAX_UNLOCKS / 2);
  }

  private addScan(scan: PinScan): void {
    this.lastScan = scan;
    const area = this.areas.get(scan.area);
    if (!area || area.blame?.processes.length) return;
    const stuckPfns = area.examined.flatMap(({ request }) => request.stuckPfns ?? []);
    const own = stuckPfns.length ? scanOf(stuckPfns, scan) : null;
    if (own) area.blame = blameFor(own);
  }

  private settle(untilUs: number): void {
    while (this.heldBack[0] && this.heldBack[0].request.timeUs <= untilUs) {
      const slow = this.heldBack.shift()!;
      slow.time = this.timeOf(slow.request);
    }
  }

  private timeOf(request: Request): RequestTime {
    const unlocks = this.unlocks.filter(({ timeUs }) => timeUs < request.timeUs);
    return splitRequest(request, unlocks, this.cpu.runs);
  }
}

function noRequests(): AreaRequests {
  return { timed: 0, slow: 0, examined: [] };
}

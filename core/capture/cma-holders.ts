import { recall } from '../base/bounded-map';
import type { PageRuns } from '../base/page-runs';
import { nameOfTask, pidOfTask } from '../base/task-name';
import { PAGE_BYTES } from '../base/units';
import type { EventOf } from '../formats/events';
import type { HeldBuffer } from '../formats/events/memory';
import { placeByRequests, type AskedRun } from './asked-runs';

/** The `pid` of a run that one of the kernel's own threads asked for. */
const KERNEL_PID = 0;
const KERNEL_THREAD = /^(kworker|swapper|irq\/|kswapd|kthreadd|<idle>)/;
/** What a trace prints for a task whose name it has not kept. */
const NO_NAME = '<...>';
/** Processes that hold nothing are forgotten once there are this many more. */
const MAX_IDLE_HOLDINGS = 256;
/** The releases that one scan may have overlapped. */
const MAX_RECENT_RELEASES = 1024;

interface Area {
  runs: PageRuns<AskedRun>;
  isComplete: boolean;
}

/** What one process holds now. A shared buffer counts in full for each of its holders. */
export class Holding {
  bytes = 0;
  buffers = 0;
  /** The pid is known to be a process's, and not just one thread's. */
  isWholeProcess = false;

  /** @param pid Null for a workload's step, or a request that names no task. */
  constructor(
    public name: string,
    readonly pid: number | null,
  ) {}
}

/** A buffer whose holders a scan has found, from that scan until it is freed or changes hands. */
export interface ScannedBuffer {
  id?: string;
  /** Null where neither the kernel nor the trace shows its place. */
  pfn: number | null;
  pages: number;
  /** Empty where no process holds it. It is then the kernel's if it has a `user`. */
  holdings: Holding[];
  user?: string;
  fromUs: number;
  toUs: number | null;
}

export interface HeldTotals {
  /** All that processes hold, with each shared buffer once. */
  processBytes: number;
  /** The part of that which several processes hold. */
  sharedBytes: number;
  /** What the kernel is known to hold for itself. */
  kernelBytes: number;
  /** The rest of what is handed out. Null without the areas' bitmaps. */
  unaccountedBytes: number | null;
}

/**
 * Who holds CMA in this boot, over all areas. Pages count for the process that asked for them,
 * until a scan of the board finds who really has them. The areas own the runs and tell this class
 * of each change, so its sums are right between scans too, and in a trace that has none.
 */
export class CmaHolders {
  readonly areas = new Set<Area>();
  /** The holdings that the last event changed. */
  readonly changed: Holding[] = [];
  /** Rises with each change. */
  version = 0;
  /** What the last scan could not see. Null if there was none. */
  limits: string[] | null = null;
  private readonly kernel = new Holding('kernel', KERNEL_PID);
  private readonly holdings = new Map<number | string, Holding>();
  private readonly tasks = new Map<string, { name: string; pid: number | undefined }>();
  private readonly stems = new Map<string, string>();
  private readonly placed = new Map<number, ScannedBuffer>();
  private unplaced: ScannedBuffer[] = [];
  private readonly recentReleases: { timeUs: number; pfn: number; pages: number; id?: string }[] =
    [];
  private processBytes = 0;
  private sharedBytes = 0;
  private maxHoldings = MAX_IDLE_HOLDINGS;
  private lastGapUs = -Infinity;

  get hasLostEvents(): boolean {
    return this.lastGapUs > -Infinity;
  }

  /** Largest first. */
  get processes(): Holding[] {
    const holding = [...this.holdings.values()].filter(({ pid, bytes }) => pid && bytes > 0);
    return holding.sort((a, b) => b.bytes - a.bytes || a.pid! - b.pid!);
  }

  get scanned(): ScannedBuffer[] {
    return [...this.placed.values(), ...this.unplaced];
  }

  get totals(): HeldTotals {
    const { processBytes, sharedBytes } = this;
    const kernelBytes = this.kernel.bytes;
    let heldBytes = this.areas.size ? 0 : NaN;
    for (const { isComplete, runs } of this.areas) {
      heldBytes += isComplete ? runs.usedPages * PAGE_BYTES : NaN;
    }
    const rest = Math.max(0, heldBytes - processBytes - kernelBytes);
    return { processBytes, sharedBytes, kernelBytes, unaccountedBytes: rest >= 0 ? rest : null };
  }

  /** The sizes of the buffers that count for some process. */
  sizesHeld(): Set<number> {
    const asked = [...this.areas].flatMap(({ runs }) => runs.list()).filter(({ pid }) => pid);
    return new Set([...asked, ...this.scanned].map(({ pages }) => pages * PAGE_BYTES));
  }

  /** The process for which a run of this task counts. A kernel thread has a pid of 0. */
  pidOf(task: string, processId?: number): number | undefined {
    const { name, pid: threadId } = recall(this.tasks, task, parseTask);
    if (threadId === undefined || threadId === KERNEL_PID) return threadId;
    const pid = processId ?? threadId;
    const holding = this.holdingOf(pid, name);
    holding.isWholeProcess ||= processId !== undefined;
    if (name !== NO_NAME && (pid === threadId || holding.name === NO_NAME)) holding.name = name;
    return pid;
  }

  /** For a cut's snapshot: the last scan, with all that has been released since left out. */
  events(timeUs: number): EventOf<'cma.holders'>[] {
    const { limits } = this;
    if (!limits) return [];
    const processes = this.processes.map(({ pid, name }) => ({ pid: pid!, name }));
    const buffers = this.scanned.map(({ id, pfn, pages, holdings, user }) => {
      return { id, pfn: pfn ?? undefined, pages, pids: holdings.map(({ pid }) => pid!), user };
    });
    return [{ type: 'cma.holders', timeUs, durationUs: 0, processes, buffers, limits }];
  }

  noteGap(timeUs: number): void {
    this.lastGapUs = timeUs;
  }

  /** @param displaced What held these pages before, and must have been released unseen. */
  take(run: AskedRun, displaced: AskedRun[], timeUs: number): void {
    this.beginChange();
    for (const part of displaced) this.giveUp(part.page, part.pages, [part], timeUs);
    // Without a bitmap, a scan knows buffers of which the area has no run.
    if (this.placed.has(run.page)) this.giveUp(run.page, run.pages, [], timeUs);
    this.countAsked(run, 1);
    this.forgetIdle();
  }

  /** @param parts What the area knew of these pages. */
  release(pfn: number, pages: number, parts: AskedRun[], timeUs: number): void {
    this.beginChange();
    this.giveUp(pfn, pages, parts, timeUs);
  }

  /** Sums everything up anew, as after a snapshot. */
  recount(): void {
    this.beginChange();
    const all = [this.kernel, ...this.holdings.values()];
    for (const holding of all) holding.bytes = holding.buffers = 0;
    this.processBytes = this.sharedBytes = 0;
    for (const buffer of this.scanned) this.countScanned(buffer, 1);
    for (const run of this.unclaimedRuns()) this.countAsked(run, 1);
    this.changed.length = 0;
    for (const holding of this.holdings.values()) this.changed.push(holding);
  }

  /** The scan replaces the last one. Its buffers are tied to traced requests where they can be. */
  addScan(scan: EventOf<'cma.holders'>): void {
    const { timeUs, processes, limits = [] } = scan;
    const startUs = timeUs - scan.durationUs;
    const before = this.scanned;
    const isFirst = this.limits === null;
    this.limits = limits;
    for (const { pid, name } of processes) {
      Object.assign(this.holdingOf(pid, name), { name, isWholeProcess: true });
    }

    const earlier = new Map(before.map((buffer) => [buffer.id ?? buffer.pfn, buffer]));
    const isNew = ({ id }: HeldBuffer) => !isFirst && !earlier.has(id ?? null);
    const buffers = this.stillAlive(scan.buffers, startUs, isNew).map((buffer) => ({
      ...buffer,
      pfn: buffer.pfn ?? earlier.get(buffer.id ?? null)?.pfn ?? undefined,
    }));
    const claimed = new Set(buffers.map(({ pfn }) => pfn));
    // The scan in a cut's snapshot has been tied to its requests already.
    const asked = (scan.sinceUs === undefined ? [...this.areas] : [])
      .flatMap(({ runs }) => runs.list())
      .filter(({ page, pid }) => pid !== undefined && !claimed.has(page));
    const unclaimed = placeByRequests(buffers, asked, isNew, startUs);
    const found = buffers.filter(({ isDoubtful, pfn }) => !isDoubtful || pfn !== undefined);
    const abandoned = this.abandoned(unclaimed, new Set(processes.map(({ pid }) => pid)), startUs);

    this.placed.clear();
    this.unplaced = [];
    for (const buffer of before) buffer.toUs = timeUs;
    for (const { id, pfn = null, pages, pids, user } of [...found, ...abandoned]) {
      const holdings = pids.map((pid) => this.holdingOf(pid, NO_NAME));
      const fresh = { id, pfn, pages, holdings, user, fromUs: timeUs, toUs: null };
      const known = earlier.get(id ?? pfn);
      const buffer = known && isAlike(known, fresh) ? Object.assign(known, { toUs: null }) : fresh;
      if (pfn === null) this.unplaced.push(buffer);
      else this.placed.set(pfn, buffer);
    }
    this.recount();
  }

  /** Leaves out what the scan saw, and the trace then saw released before the scan was over. */
  private stillAlive(buffers: HeldBuffer[], startUs: number, isNew: (one: HeldBuffer) => boolean) {
    const alive = new Set(buffers);
    const runAt = (page: number) =>
      [...this.areas].flatMap(({ runs }) => runs.within({ page, pages: 1 }));
    for (const { timeUs, pfn, pages, id } of this.recentReleases.splice(0)) {
      if (timeUs < startUs) continue;
      const gone = [...alive].findLast((buffer) => {
        if (buffer.pages !== pages) return false;
        if (buffer.pfn !== undefined) return buffer.pfn === pfn && !runAt(pfn).length;
        return id === undefined ? isNew(buffer) : buffer.id === id;
      });
      if (gone) alive.delete(gone);
    }
    return [...alive];
  }

  /** Runs that no process has, and whose asker has ended or whose release may have been lost. */
  private abandoned(runs: AskedRun[], living: Set<number>, startUs: number): HeldBuffer[] {
    return runs.flatMap(({ page: pfn, pages, pid, sinceUs = -Infinity }) => {
      if (!pid || sinceUs >= startUs) return [];
      const mayBeStale = sinceUs < this.lastGapUs;
      // A thread is in no list of processes, though its process may live on.
      const hasEnded = this.holdings.get(pid)?.isWholeProcess && !living.has(pid);
      if (!mayBeStale && !hasEnded) return [];
      const isKernels = !mayBeStale && !this.limits?.length;
      return { pfn, pages, pids: [], user: isKernels ? 'a driver' : undefined };
    });
  }

  private unclaimedRuns(): AskedRun[] {
    const runs = [...this.areas].flatMap((area) => area.runs.list());
    return runs.filter(({ page }) => !this.placed.has(page));
  }

  private giveUp(pfn: number, pages: number, parts: AskedRun[], timeUs: number): void {
    const buffer = this.limits === null ? undefined : this.takeScanned(pfn, pages, parts);
    if (buffer) {
      buffer.toUs = timeUs;
      this.countScanned(buffer, -1);
    } else {
      for (const part of parts) this.countAsked(part, -1);
    }
    if (this.limits === null) return;
    if (this.recentReleases.push({ timeUs, pfn, pages, id: buffer?.id }) > MAX_RECENT_RELEASES) {
      this.recentReleases.splice(0, MAX_RECENT_RELEASES / 2);
    }
  }

  /** Pages from before the trace are known by their size alone, until the next scan. */
  private takeScanned(pfn: number, pages: number, parts: AskedRun[]): ScannedBuffer | undefined {
    const buffer = this.placed.get(pfn);
    if (this.placed.delete(pfn) || parts.some(({ pid }) => pid !== undefined)) return buffer;
    const index = this.unplaced.findLastIndex((one) => one.pages === pages);
    return index < 0 ? undefined : this.unplaced.splice(index, 1)[0];
  }

  private countAsked({ pid, pages, owner, sinceUs }: AskedRun, sign: 1 | -1): void {
    if (pid === KERNEL_PID) return this.count(this.kernel, pages, sign);
    if (pid !== undefined) {
      this.processBytes += sign * pages * PAGE_BYTES;
      return this.count(this.holdingOf(pid, NO_NAME), pages, sign);
    }
    if (sinceUs === undefined) return;
    const stem = recall(this.stems, owner ?? '', stemOf);
    this.count(this.holdingOf(stem, stem), pages, sign);
  }

  private countScanned({ holdings, pages, user }: ScannedBuffer, sign: 1 | -1): void {
    for (const holding of holdings) this.count(holding, pages, sign);
    if (holdings.length > 1) this.sharedBytes += sign * pages * PAGE_BYTES;
    if (holdings.length > 0) this.processBytes += sign * pages * PAGE_BYTES;
    else if (user) this.count(this.kernel, pages, sign);
  }

  private count(holding: Holding, pages: number, sign: 1 | -1): void {
    holding.bytes += sign * pages * PAGE_BYTES;
    holding.buffers += sign;
    if (holding !== this.kernel) this.changed.push(holding);
  }

  private beginChange(): void {
    this.version++;
    this.changed.length = 0;
  }

  private holdingOf(key: number | string, name: string): Holding {
    let holding = this.holdings.get(key);
    if (holding) return holding;
    holding = new Holding(name, typeof key === 'number' ? key : null);
    this.holdings.set(key, holding);
    return holding;
  }

  private forgetIdle(): void {
    if (this.holdings.size <= this.maxHoldings) return;
    for (const [key, { bytes }] of this.holdings) if (bytes === 0) this.holdings.delete(key);
    this.maxHoldings = this.holdings.size * 2 + MAX_IDLE_HOLDINGS;
  }
}

function parseTask(task: string): { name: string; pid: number | undefined } {
  const pid = KERNEL_THREAD.test(task) ? KERNEL_PID : pidOfTask(task);
  return { name: nameOfTask(task), pid };
}

/** The steps of a workload are called "frame0", "frame1" and so on. */
function stemOf(label: string): string {
  return label.replace(/\W*\d+/g, '');
}

function isAlike(a: ScannedBuffer, b: ScannedBuffer): boolean {
  const isHeldAlike = a.holdings.every((holding, index) => holding === b.holdings[index]);
  const isSame = a.pfn === b.pfn && a.pages === b.pages && a.user === b.user;
  return isSame && isHeldAlike && a.holdings.length === b.holdings.length;
}

import { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { USERPTR_FLAG } from '#core/formats/g2d-registers';
import { US_PER_MS } from '#core/base/units';
import type { RegisterWrite } from '#core/formats/workload/media-steps';
import type { Release } from '../../memory/buffers/counted';
import type { DrmFile } from '../../memory/drm/drm-file';
import { KernelError } from '../../engine/kernel-error';
import type { Machine } from '../../engine/machine';
import type { GemAddresses } from '../gem-addresses';
import type { G2dEngine, Job } from './engine';
import { ListBuffers, sideOf, type BufferCommand } from './list-buffers';
import { ListChecks } from './list-checks';
import type { UserPages } from './user-pages';

const LIST_COUNT = 64;
/** A file has 4 KiB for events that it has not read, of 32 bytes each. */
const MAX_UNREAD_EVENTS = 128;
const CLOSE_WAIT = { tries: 10, pauseUs: 10 * US_PER_MS };

export interface ListRequest {
  registers: RegisterWrite[];
  buffers: BufferCommand[];
  event: boolean;
}

export interface G2dEvent {
  timeUs: number;
  /** How many lists of its job were done by then. */
  listsDone: number;
}

interface List {
  /**
   * The rectangles as the checks see them. Only a buffer's release clears its own, so those of a
   * list that was refused are still there on the list's next turn.
   */
  geometry: RegisterFile;
  registers: RegisterFile;
  /** By address register. A buffer that another displaces is never released. */
  holds: Map<number, Release>;
  hasEvent: boolean;
}

interface Client {
  queued: List[];
  jobs: Set<Job>;
  events: G2dEvent[];
  reservedEvents: number;
}

/** The G2D half of Exynos DRM. Its methods throw KernelError. */
export class G2dDrmRoute {
  readonly pool: ListBuffers['pool'];
  private readonly checks: ListChecks;
  private readonly buffers: ListBuffers;
  private readonly clients = new Map<DrmFile, Client>();
  private readonly freeLists: List[] = Array.from({ length: LIST_COUNT }, () => ({
    geometry: new RegisterFile(),
    registers: new RegisterFile(),
    holds: new Map(),
    hasEvent: false,
  }));

  constructor(
    private readonly machine: Machine,
    private readonly engine: G2dEngine,
    gemAddresses: GemAddresses,
    userPages: UserPages,
  ) {
    const { device } = engine.master.names;
    this.checks = new ListChecks(machine, device);
    this.buffers = new ListBuffers(machine.profile, device, this.checks, gemAddresses, userPages);
    this.pool = this.buffers.pool;
  }

  setCommandList(file: DrmFile, request: ListRequest): void {
    const client = this.clientOf(file);
    const list = this.freeLists.shift() ?? this.checks.refuse('ENOMEM', 'there is no free cmdlist');
    // The driver does not give the list back after this refusal.
    this.checks.checkCounts(request.registers.length, request.buffers.length);
    try {
      if (request.event && client.reservedEvents >= MAX_UNREAD_EVENTS) {
        throw new KernelError('ENOMEM');
      }
      this.fill(list, file, request);
    } catch (error) {
      if (error instanceof KernelError) this.recycle(list);
      throw error;
    }
    if (request.event) client.reservedEvents++;
    client.queued.push(list);
  }

  execute(file: DrmFile, isAsync: boolean): void {
    const client = this.clientOf(file);
    const lists = client.queued.splice(0);
    if (lists.length === 0) this.checks.refuse('EPERM', 'there is no inuse cmdlist');
    const blits = lists.map(({ registers, hasEvent }, index) => {
      const report = () => client.events.push({ timeUs: this.machine.nowUs, listsDone: index + 1 });
      return { registers, onDone: hasEvent ? report : undefined };
    });
    const recycleAll = () => lists.forEach((list) => this.recycle(list));
    if (!isAsync) {
      this.engine.run(blits);
      return recycleAll();
    }
    const onEnd = () => {
      client.jobs.delete(job);
      recycleAll();
    };
    const job: Job = { blits, onEnd };
    client.jobs.add(job);
    this.engine.submit(job);
  }

  /** Blocks until the file's jobs are done. */
  readEvents(file: DrmFile): G2dEvent[] {
    const client = this.clientOf(file);
    this.machine.scheduler.runUntil(() => client.jobs.size === 0);
    client.reservedEvents -= client.events.length;
    return client.events.splice(0);
  }

  close(file: DrmFile): void {
    const { jobs, queued } = this.clientOf(file);
    for (const job of jobs) if (!this.engine.isRunning(job)) this.engine.cancel(job);
    for (let tries = 0; tries < CLOSE_WAIT.tries && jobs.size > 0; tries++) {
      this.machine.scheduler.advance(CLOSE_WAIT.pauseUs);
    }
    for (const job of jobs) {
      this.checks.complain('wait timed out, resetting engine...');
      this.engine.cancel(job);
    }
    for (const list of queued) this.recycle(list);
    this.pool.close(file);
    this.clients.delete(file);
  }

  /** The driver goes through each array from its end, while the engine starts at the front. */
  private fill(list: List, file: DrmFile, { registers, buffers, event }: ListRequest): void {
    const { checks } = this;
    checks.checkSize(registers.length + buffers.length, event);
    for (const write of registers.toReversed()) {
      checks.checkOffset(write.register, false);
      list.geometry.apply([write]);
    }
    for (const { register, buffer } of buffers.toReversed()) {
      checks.checkOffset(typeof buffer === 'number' ? register : register + USERPTR_FLAG, true);
    }
    const addresses: RegisterWrite[] = [];
    for (const command of buffers.toReversed()) {
      const { address, unmap } = this.buffers.take(file, command, list.geometry);
      list.holds.set(command.register, unmap);
      addresses.unshift({ register: command.register, value: address });
    }
    list.registers = new RegisterFile([...registers, ...addresses]);
    list.hasEvent = event;
  }

  private recycle(list: List): void {
    for (const [register, release] of list.holds) {
      const side = sideOf(register);
      if (side) list.geometry.clearWindow(side);
      release();
    }
    list.holds.clear();
    this.freeLists.push(list);
  }

  private clientOf(file: DrmFile): Client {
    // To any other DRM driver, these are calls that it does not have.
    if (file.device.driver.name !== 'exynos') throw new KernelError('EINVAL');
    const known = this.clients.get(file);
    const client = known ?? { queued: [], jobs: new Set(), events: [], reservedEvents: 0 };
    this.clients.set(file, client);
    return client;
  }
}

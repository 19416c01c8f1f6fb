import type { Release } from '#core/capture/buffers/ledger';
import { UserptrPool } from '#core/formats/g2d-lists/userptr-pool';
import type { ClientFile } from '../../open-files';

const BASE_DEADLINE_MS = 1000;
/** A tenth of the speed of the slowest operation. */
const DEADLINE_PIXELS_PER_MS = 20_000;

/** After this long, the engine is taken to be silent. */
export function deadlineMs(pixels: number): number {
  return BASE_DEADLINE_MS + Math.ceil(pixels / DEADLINE_PIXELS_PER_MS);
}

/** A list that the driver has accepted. */
export interface HeldList {
  /** Why it must never be run, or null. */
  hazard: string | null;
  /** The tag of the list's event, or 0 if it has none. */
  tag: number;
  pixels: number;
  /** The GEM handles that it names. */
  handles: number[];
  releases: Release[];
}

export function pixelsOf(lists: HeldList[]): number {
  return lists.reduce((sum, { pixels }) => sum + pixels, 0);
}

/** What the driver holds for one DRM file. */
export class G2dClient {
  readonly queued: HeldList[] = [];
  readonly running: HeldList[] = [];
  /** The handles of started lists, which an early driver may yet look up. */
  readonly startedHandles = new Set<number>();
  /** The event that will tell that all the running lists are done. */
  lastTag = 0;
  /** The workload's events that were read since its last `g2d.events`. */
  events = 0;
  /** A step that would have brought an event was not carried out. */
  missesEvents = false;

  start(lastTag: number): void {
    for (const handle of this.queued.flatMap((list) => list.handles)) {
      this.startedHandles.add(handle);
    }
    this.running.push(...this.queued.splice(0));
    this.lastTag = lastTag;
  }

  finish(): void {
    for (const { releases } of this.running.splice(0)) releases.forEach((release) => release());
  }
}

/** What one run has done with the G2D so far. */
export class G2dState {
  /** The driver shows nobody its pool, so this follows from the lists that it accepted. */
  readonly pool = new UserptrPool<ClientFile, number>();
  /** A job has missed its deadline, so no other is started. */
  isSilent = false;
  /** Undefined until a V4L2 step has tried to switch it on. */
  isSystemMmuOn: boolean | undefined;
  private readonly clients = new Map<ClientFile, G2dClient>();
  private tags = 0;

  clientOf(file: ClientFile): G2dClient {
    const client = this.clients.get(file) ?? new G2dClient();
    this.clients.set(file, client);
    return client;
  }

  /** The agent counts the events with odd tags. */
  newTag(owner: 'workload' | 'agent'): number {
    return 2 * ++this.tags + Number(owner === 'workload');
  }

  close(file: ClientFile): void {
    const client = this.clientOf(file);
    client.start(0);
    client.finish();
    this.clients.delete(file);
    this.pool.close(file);
  }
}

import type { EventOf } from '../../formats/events';
import type { HolderKind } from '../../formats/events/memory';

type Untimed<Event> = Event extends unknown ? Omit<Event, 'timeUs' | 'pfn'> : never;

/** A buffer event, but for when it happened and where the buffer lies. */
export type BufferFact = Untimed<
  EventOf<'buffer.create' | 'buffer.hold' | 'buffer.drop' | 'buffer.free'>
>;

export type Release = () => void;

export interface BufferDescription {
  label: string;
  kind: string;
  bytes: number;
}

type Hold = (kind: HolderKind, holder: string) => Release;

/** One device's view of a buffer: its maker's, or an importer's through an attachment. */
export class LedgerObject {
  /** The maker's object, for which every dma-buf of this buffer stands. */
  readonly origin: LedgerObject;
  /** The name and the attachment last as long as some handle does. */
  readonly untilLastHandle: Release[] = [];
  handleCount = 0;

  /** @param device Null for a heap's buffer. */
  constructor(
    readonly device: string | null,
    readonly bytes: number,
    readonly hold: Hold,
    origin?: LedgerObject,
  ) {
    this.origin = origin ?? this;
  }

  get isForeign(): boolean {
    return this.origin !== this;
  }
}

/**
 * Who keeps each buffer alive. The kernel lists no such thing, so it is worked out from the calls
 * that succeeded, with the handles and names that the kernel really returned.
 */
export class BufferLedger {
  /** By device and flink name. */
  readonly named = new Map<string, LedgerObject>();
  private lastBuffer = 0;

  constructor(private readonly onFact: (fact: BufferFact) => void) {}

  openClient(name: string, device: string): LedgerClient {
    return new LedgerClient(this, name, device);
  }

  /** The buffer is freed when the last of its holders lets go. */
  create(description: BufferDescription, device: string | null = null): LedgerObject {
    const buffer = ++this.lastBuffer;
    let holders = 0;
    this.onFact({ type: 'buffer.create', buffer, ...description });
    return new LedgerObject(device, description.bytes, (kind, holder) => {
      holders++;
      this.onFact({ type: 'buffer.hold', buffer, kind, holder });
      return () => {
        this.onFact({ type: 'buffer.drop', buffer, kind, holder });
        if (--holders === 0) this.onFact({ type: 'buffer.free', buffer });
      };
    });
  }
}

/** One open file of a DRM device. */
export class LedgerClient {
  private readonly handles = new Map<number, { object: LedgerObject; release: Release }>();
  /** The fd is one, and each mapping another: handles outlive `close` until those are gone. */
  private references = 1;

  constructor(
    private readonly ledger: BufferLedger,
    private readonly name: string,
    private readonly device: string,
  ) {}

  objectOf(handle: number): LedgerObject {
    const entry = this.handles.get(handle);
    if (!entry) throw new Error(`${this.name} was never given handle ${handle}`);
    return entry.object;
  }

  create(handle: number, description: BufferDescription): void {
    this.addHandle(handle, this.ledger.create(description, this.device));
  }

  flink(handle: number, name: number): void {
    const { named } = this.ledger;
    const key = `${this.device} ${name}`;
    const object = this.objectOf(handle);
    if (named.get(key) === object) return;
    named.set(key, object);
    object.untilLastHandle.push(object.hold('name', `name ${name}`), () => named.delete(key));
  }

  /** Names are global, so a stale one can open the buffer of another program. */
  openName(handle: number, name: number, bytes: number): void {
    const object = this.ledger.named.get(`${this.device} ${name}`);
    if (object) this.addHandle(handle, object);
    else this.create(handle, { label: `name ${name}`, kind: this.device, bytes });
  }

  /** A client that already has the buffer is given its old handle again. */
  import(handle: number, origin: LedgerObject): LedgerObject {
    if (this.handles.has(handle)) return this.objectOf(handle);
    let object = origin;
    if (origin.device !== this.device) {
      object = new LedgerObject(this.device, origin.bytes, origin.hold, origin);
      object.untilLastHandle.push(object.hold('attachment', this.device));
    }
    this.addHandle(handle, object);
    return object;
  }

  map(handle: number, holder: string): Release {
    const object = this.objectOf(handle);
    const release = object.hold('mapping', holder);
    // An imported buffer is mapped through its dma-buf, and not through this file.
    if (object.isForeign) return release;
    this.references++;
    return () => {
      release();
      this.close();
    };
  }

  closeHandle(handle: number): void {
    const object = this.objectOf(handle);
    this.handles.get(handle)?.release();
    this.handles.delete(handle);
    if (--object.handleCount > 0) return;
    for (const release of object.untilLastHandle.splice(0)) release();
  }

  close(): void {
    if (--this.references > 0) return;
    for (const handle of [...this.handles.keys()].sort((a, b) => a - b)) this.closeHandle(handle);
  }

  private addHandle(handle: number, object: LedgerObject): void {
    object.handleCount++;
    const release = object.hold('handle', `${this.name}: handle ${handle}`);
    this.handles.set(handle, { object, release });
  }
}

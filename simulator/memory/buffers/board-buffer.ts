import type { HolderKind } from '#core/formats/events/memory';
import { PAGE_BYTES } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import { Signal } from '#core/base/signal';
import type { Allocation, Segment } from '../pages/segment';
import { Counted, type Release } from './counted';

export interface BufferOptions {
  label: string;
  /** Who made it: "exynos", "heap:system", "mali"... */
  kind: string;
  allocation: Allocation;
}

/** Memory that a driver handed out, whichever handles, fds and devices lead to it. */
export class BoardBuffer extends Counted {
  readonly label: string;
  readonly kind: string;
  readonly pages: number;
  private readonly allocation: Allocation;
  private readonly holders = new Set<string>();
  private namesakes = 1;
  private freed: Signal | undefined;
  private storage: Uint32Array | undefined;

  constructor(
    private readonly machine: Machine,
    readonly id: number,
    { label, kind, allocation }: BufferOptions,
    private readonly forget: (buffer: BoardBuffer) => void,
  ) {
    super();
    this.label = label;
    this.kind = kind;
    this.allocation = allocation;
    this.pages = allocation.segments.reduce((sum, segment) => sum + segment.pages, 0);
    const pfn = allocation.isCma ? (allocation.segments[0]?.pfn ?? null) : null;
    const { bytes } = this;
    machine.emit({
      type: 'buffer.create',
      timeUs: machine.nowUs,
      buffer: id,
      label,
      kind,
      bytes,
      pfn,
    });
  }

  get bytes(): number {
    return this.pages * PAGE_BYTES;
  }

  get segments(): readonly Segment[] {
    return this.allocation.segments;
  }

  /** The contents as 32-bit words. They start as zeros, and cost nothing until first asked for. */
  get words(): Uint32Array {
    return (this.storage ??= new Uint32Array(this.bytes / Uint32Array.BYTES_PER_ELEMENT));
  }

  /** Sent just before its pages go back. */
  get onFree(): Signal {
    return (this.freed ??= new Signal());
  }

  /** Keeps it alive in a way that the user sees. */
  hold(kind: HolderKind, name: string): Release {
    const { machine, holders, id: buffer } = this.get();
    const holder = holders.has(kind + name) ? `${name} (${++this.namesakes})` : name;
    const key = kind + holder;
    holders.add(key);
    machine.emit({ type: 'buffer.hold', timeUs: machine.nowUs, buffer, kind, holder });
    return () => {
      if (!holders.delete(key)) throw new Error(`${holder} let go of ${this.label} twice`);
      machine.emit({ type: 'buffer.drop', timeUs: machine.nowUs, buffer, kind, holder });
      this.put();
    };
  }

  protected destroy(): void {
    this.freed?.send();
    this.allocation.free();
    this.storage = undefined;
    this.forget(this);
    this.machine.emit({ type: 'buffer.free', timeUs: this.machine.nowUs, buffer: this.id });
  }
}

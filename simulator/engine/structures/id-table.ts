import { MinHeap } from './min-heap';

/** Numbers things as the kernel numbers handles, names and fds: the lowest free number is next. */
export class IdTable<Value> {
  private readonly slots: (Value | undefined)[] = [];
  private readonly freeSlots = new MinHeap<number>((a, b) => a < b);

  constructor(private readonly firstId: number) {}

  get nextId(): number {
    return this.firstId + (this.freeSlots.peek() ?? this.slots.length);
  }

  add(value: Value): number {
    const slot = this.freeSlots.pop() ?? this.slots.length;
    this.slots[slot] = value;
    return this.firstId + slot;
  }

  get(id: number): Value | undefined {
    return id < this.firstId ? undefined : this.slots[id - this.firstId];
  }

  remove(id: number): Value | undefined {
    const value = this.get(id);
    if (value === undefined) return undefined;
    this.slots[id - this.firstId] = undefined;
    this.freeSlots.push(id - this.firstId);
    return value;
  }

  *entries(): Generator<[id: number, value: Value]> {
    for (const [slot, value] of this.slots.entries()) {
      if (value !== undefined) yield [this.firstId + slot, value];
    }
  }
}

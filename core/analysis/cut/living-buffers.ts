import { remember } from '../../base/bounded-map';
import type { BenchEvent, EventOf } from '../../formats/events';

/** A program has a few sorts of buffer, unless its sizes are random. */
const MAX_FREED_SORTS = 256;

interface Life {
  create: EventOf<'buffer.create'>;
  /** The first reference is the maker's, and stays here with its drop: a leak is told by that. */
  references: EventOf<'buffer.hold' | 'buffer.drop'>[];
}

interface EndedLife {
  create: EventOf<'buffer.create'>;
  free: EventOf<'buffer.free'>;
}

/** The fewest buffer events that leave the same buffers alive, with the same holders. */
export class LivingBuffers {
  private readonly alive = new Map<number, Life>();
  /** Of each sort, the buffer that lived longest and was still freed. It tells a ring from a leak. */
  private readonly longestFreed = new Map<string, EndedLife>();

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'buffer.create':
        return remember(this.alive, event.buffer, { create: event, references: [] });
      case 'buffer.hold':
        return void this.alive.get(event.buffer)?.references.push(event);
      case 'buffer.drop':
        return this.drop(event);
      case 'buffer.free':
        return this.free(event);
    }
  }

  /** In the order of their times. */
  events(): BenchEvent[] {
    return [
      ...[...this.longestFreed.values()].flatMap(({ create, free }) => [create, free]),
      ...[...this.alive.values()].flatMap(({ create, references }) => [create, ...references]),
    ].sort((a, b) => a.timeUs - b.timeUs);
  }

  private drop(drop: EventOf<'buffer.drop'>): void {
    const references = this.alive.get(drop.buffer)?.references ?? [];
    const isSame = (one: Life['references'][number]) =>
      one.kind === drop.kind && one.holder === drop.holder;
    const index = references.findLastIndex((one) => one.type === 'buffer.hold' && isSame(one));
    if (index > 0) references.splice(index, 1);
    else if (index === 0 && !references.slice(1).some(isSame)) references.push(drop);
  }

  private free(free: EventOf<'buffer.free'>): void {
    const create = this.alive.get(free.buffer)?.create;
    if (!create) return;
    this.alive.delete(free.buffer);
    const sort = `${create.kind} ${create.bytes} ${create.label.replace(/\d+/g, '')}`;
    const known = this.longestFreed.get(sort);
    const isWanted = known
      ? lifetimeUs({ create, free }) > lifetimeUs(known)
      : this.longestFreed.size < MAX_FREED_SORTS;
    if (isWanted) this.longestFreed.set(sort, { create, free });
  }
}

function lifetimeUs({ create, free }: EndedLife): number {
  return free.timeUs - create.timeUs;
}

import type { Machine } from '../../engine/machine';
import { BoardBuffer, type BufferOptions } from './board-buffer';

/** Every buffer that is alive on the board. */
export class BufferRegistry {
  private readonly alive = new Set<BoardBuffer>();
  private readonly forget = (buffer: BoardBuffer) => this.alive.delete(buffer);
  private nextId = 1;

  constructor(private readonly machine: Machine) {}

  get live(): ReadonlySet<BoardBuffer> {
    return this.alive;
  }

  /** The caller has the first reference, and gives it up with `put`. */
  create(options: BufferOptions): BoardBuffer {
    const buffer = new BoardBuffer(this.machine, this.nextId++, options, this.forget);
    this.alive.add(buffer);
    return buffer;
  }
}

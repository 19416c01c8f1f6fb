import { TaskQueue } from '#core/base/task-queue';
import { withFileLock } from './file-lock';
import { writeWholeFile } from './write-whole-file';

/** New fields. A field that builds on its old value, such as a list, needs the function form. */
export type Change<Value> = Partial<Value> | ((value: Value) => Partial<Value>);

/**
 * A JSON file that several processes may change. Each change is applied anew, under a lock, to what
 * the file holds by then, so it never undoes another process's change.
 */
export class SharedFile<Value extends object> {
  /** What the file held when it was last read, with this process's later changes. */
  current: Value;
  /** Changes stay here until they are written, so a failed write is made up for by the next. */
  private readonly unsaved = new Map<string | symbol, Change<Value>>();
  private readonly queue = new TaskQueue();

  constructor(
    readonly path: string,
    initial: Value,
    private readonly read: () => Value | Promise<Value>,
  ) {
    this.current = initial;
  }

  /**
   * Takes effect in `current` at once, and resolves when it is on disk.
   * @param topic A change takes the place of an unsaved one with the same topic.
   */
  update(change: Change<Value>, topic: string | symbol = Symbol()): Promise<void> {
    this.current = applyChange(this.current, change);
    this.unsaved.delete(topic);
    this.unsaved.set(topic, change);
    return this.queue.run(async () => {
      if (this.unsaved.size) await withFileLock(this.path, () => this.save());
    });
  }

  /** Takes in what other processes have changed. */
  refresh(): Promise<void> {
    return this.queue.run(async () => {
      this.current = this.withUnsaved(await this.read());
    });
  }

  async settled(): Promise<void> {
    await this.queue.idle;
  }

  private async save(): Promise<void> {
    this.current = this.withUnsaved(await this.read());
    const included = [...this.unsaved];
    await writeWholeFile(this.path, `${JSON.stringify(this.current, null, 2)}\n`);
    for (const [topic, change] of included) {
      if (this.unsaved.get(topic) === change) this.unsaved.delete(topic);
    }
  }

  private withUnsaved(stored: Value): Value {
    return [...this.unsaved.values()].reduce<Value>(applyChange, stored);
  }
}

function applyChange<Value>(value: Value, change: Change<Value>): Value {
  return { ...value, ...(typeof change === 'function' ? change(value) : change) };
}

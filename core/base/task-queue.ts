/** Runs tasks one at a time, in the order given. A task that fails does not stop the next. */
export class TaskQueue {
  /** Resolves when every task given so far has ended, well or not. */
  idle: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.idle.then(task);
    this.idle = result.catch(() => undefined);
    return result;
  }
}

import { Signal } from '#core/base/signal';

/** Lets one part wait until a condition on another's state holds. */
export class Changes extends Signal {
  /**
   * Runs `check` now and at each change, and resolves with its first truthy result, or with null
   * when the time is up. What `check` throws, and the reason for an abort, reject it.
   */
  async until<Result>(
    check: () => Result | false | null | undefined,
    timeoutMs: number,
    signal?: AbortSignal,
  ): Promise<Result | null> {
    let wake = () => {};
    let isTimeUp = false;
    const waiter = () => wake();
    const timeUp = () => {
      isTimeUp = true;
      wake();
    };
    const timer = Number.isFinite(timeoutMs) ? setTimeout(timeUp, timeoutMs) : undefined;
    const stopListening = this.listen(waiter);
    signal?.addEventListener('abort', waiter);
    try {
      for (;;) {
        signal?.throwIfAborted();
        const result = check();
        if (result) return result;
        if (isTimeUp) return null;
        await new Promise<void>((resolve) => (wake = resolve));
      }
    } finally {
      clearTimeout(timer);
      stopListening();
      signal?.removeEventListener('abort', waiter);
    }
  }
}

import { onScopeDispose, shallowReactive } from 'vue';
import { messageOf } from '#core/base/errors';
import type { CallOptions } from '../api/client';

export interface TaskState {
  /** From 0 to 1 while it runs, and otherwise null. */
  progress: number | null;
  /** Why the last run gave no result. */
  problem: string | null;
  cancel(): void;
}

/** One long call at a time. Starting another, or leaving the view, cancels the one under way. */
export function useTask<Result>() {
  let controller: AbortController | undefined;

  const task = shallowReactive({
    result: null as Result | null,
    progress: null as number | null,
    problem: null as string | null,

    cancel(): void {
      controller?.abort();
    },

    clear(): void {
      task.cancel();
      controller = undefined;
      Object.assign(task, { result: null, progress: null, problem: null });
    },

    async start(call: (options: CallOptions) => Promise<Result>): Promise<void> {
      task.clear();
      const own = (controller = new AbortController());
      task.progress = 0;
      const onProgress = (fraction: number) => (task.progress = fraction);
      const outcome = await call({ signal: own.signal, onProgress }).then(
        (result) => ({ result }),
        (error: unknown) => ({ problem: messageOf(error) }),
      );
      if (own === controller) Object.assign(task, outcome, { progress: null });
    },
  });

  onScopeDispose(task.cancel);
  return task;
}

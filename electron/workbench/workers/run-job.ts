import { Worker } from 'node:worker_threads';
import { UserError } from '#core/base/errors';
import type { EventSink } from '#core/formats/events/index';
import { withResolvers } from '#core/base/with-resolvers';
import { packagePath } from '#electron/package-paths';
import type { JobMessage, JobRequest } from './job';
import type { jobs } from './jobs';

type Jobs = typeof jobs;

export interface JobOptions {
  onEvent?: EventSink;
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

/** Runs a job in a thread of its own. Aborting ends the thread at once, and rejects. */
export async function runJob<Name extends keyof Jobs>(
  name: Name,
  params: Parameters<Jobs[Name]>[0],
  { onEvent, onProgress, signal }: JobOptions = {},
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  signal?.throwIfAborted();
  const backlog = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const workerData: JobRequest = { name, params, backlog };
  const worker = new Worker(packagePath('dist', 'worker.js'), { workerData });
  const { promise, resolve, reject } = withResolvers<unknown>();
  const onAbort = () => reject(new UserError('Cancelled.', 'cancelled'));

  worker.on('message', (message: JobMessage) => {
    if (signal?.aborted) return;
    if ('events' in message) {
      for (const event of message.events) onEvent?.(event);
      // Waiting a turn lets serial input and the window's calls in between batches.
      setImmediate(() => {
        Atomics.sub(backlog, 0, 1);
        Atomics.notify(backlog, 0);
      });
    } else if ('progress' in message) onProgress?.(message.progress);
    else if ('result' in message) resolve(message.result);
    else reject(message.isUserError ? new UserError(message.error) : new Error(message.error));
  });
  worker.on('error', reject);
  signal?.addEventListener('abort', onAbort);
  try {
    return (await promise) as Awaited<ReturnType<Jobs[Name]>>;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await worker.terminate();
  }
}

import { Worker } from 'node:worker_threads';
import { UserError } from '#core/base/errors';
import type { EventSink } from '#core/formats/events/index';
import { withResolvers } from '#core/base/with-resolvers';
import { isSmallText } from '#electron/files/small-text';
import { packagePath } from '#electron/package-paths';
import type { JobContext, JobMessage, JobRequest } from './job';
import { jobs } from './jobs';

type Jobs = typeof jobs;

export interface JobOptions {
  onEvent?: EventSink;
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

/** Runs a job, in a thread of its own unless it is short. Aborting ends it at once, and rejects. */
export async function runJob<Name extends keyof Jobs>(
  name: Name,
  params: Parameters<Jobs[Name]>[0],
  options: JobOptions = {},
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  // Reading a small file takes less than starting a thread.
  const isShort = name === 'read' && (await isSmallText((params as { path: string }).path));
  const result = await (isShort ? runHere : runInWorker)(name, params, options);
  return result as Awaited<ReturnType<Jobs[Name]>>;
}

function cancelled(): UserError {
  return new UserError('Cancelled.', 'cancelled');
}

async function runHere(name: keyof Jobs, params: unknown, options: JobOptions): Promise<unknown> {
  const { onEvent, onProgress, signal } = options;
  const unlessAborted =
    <Value>(report?: (value: Value) => void) =>
    (value: Value) => {
      if (signal?.aborted) throw cancelled();
      report?.(value);
    };
  const context: JobContext = { emit: unlessAborted(onEvent), progress: unlessAborted(onProgress) };
  return await jobs[name](params as never, context);
}

async function runInWorker(
  name: keyof Jobs,
  params: unknown,
  options: JobOptions,
): Promise<unknown> {
  const { onEvent, onProgress, signal } = options;
  signal?.throwIfAborted();
  const backlog = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const workerData: JobRequest = { name, params, backlog };
  const worker = new Worker(packagePath('dist', 'worker.js'), { workerData });
  const { promise, resolve, reject } = withResolvers<unknown>();
  const onAbort = () => reject(cancelled());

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
    return await promise;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await worker.terminate();
  }
}

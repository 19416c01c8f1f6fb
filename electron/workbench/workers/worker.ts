import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, UserError } from '#core/base/errors';
import type { BenchEvent } from '#core/formats/events/index';
import type { JobContext, JobMessage, JobRequest } from './job';
import { jobs } from './jobs';

/** Small enough that taking one in holds the main process for a few milliseconds. */
const BATCH_EVENTS = 2000;
const MAX_BACKLOG_BATCHES = 2;
const PROGRESS_STEP = 0.005;

const { name, params, backlog } = workerData as JobRequest;
let batch: BenchEvent[] = [];
let reportedProgress = 0;

function post(message: JobMessage): void {
  parentPort?.postMessage(message);
}

function sendBatch(): void {
  while (Atomics.load(backlog, 0) >= MAX_BACKLOG_BATCHES)
    Atomics.wait(backlog, 0, MAX_BACKLOG_BATCHES);
  Atomics.add(backlog, 0, 1);
  post({ events: batch });
  batch = [];
}

const context: JobContext = {
  emit(event) {
    if (batch.push(event) >= BATCH_EVENTS) sendBatch();
  },
  progress(fraction) {
    if (fraction - reportedProgress < PROGRESS_STEP) return;
    reportedProgress = fraction;
    post({ progress: fraction });
  },
};

// A listener keeps this thread alive until the main process ends it. A thread whose event loop runs
// empty waits for V8's background tasks, and hangs for good if one of them needs a garbage
// collection: https://github.com/nodejs/node/issues/54918
parentPort?.on('message', () => undefined);

try {
  const result: unknown = await jobs[name as keyof typeof jobs](params as never, context);
  sendBatch();
  post({ result });
} catch (error) {
  sendBatch();
  post({ error: messageOf(error), isUserError: error instanceof UserError });
}

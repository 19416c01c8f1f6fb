import { on } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';

// A worker that ends by itself can deadlock: https://github.com/nodejs/node/issues/54918
// To see that happen, run one under `node --stress-concurrent-allocation`.
test('a worker that has finished its job waits to be ended', async () => {
  const path = join(ROOT, 'board-profiles/recordings/fragmentation.obcap');
  const backlog = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { name: 'read', params: { path }, backlog };
  const worker = new Worker(join(ROOT, 'dist/worker.js'), { workerData });
  for await (const [message] of on(worker, 'message')) if ('result' in message) break;
  await sleep(300);

  // Only a thread that was still running ends with 1.
  expect(await worker.terminate()).toBe(1);
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SMALL_TEXT_BYTES } from '#electron/files/small-text';
import { runJob } from '#electron/workbench/workers/run-job';
import { temporaryFolder } from '#test/support/temporary-folder';

const PANIC = '[    2.000000] Kernel panic - not syncing: Attempted to kill init!\n';

function save(content) {
  const path = join(temporaryFolder(), 'dmesg');
  writeFileSync(path, content);
  return path;
}

test.each([
  ['a small log starts no worker', PANIC, 0],
  [
    'a log that is small only while packed does',
    gzipSync(PANIC + '\n'.padStart(1024).repeat(SMALL_TEXT_BYTES / 1024)),
    1,
  ],
])('%s', async (_, content, workers) => {
  const onWorker = vi.fn();
  process.on('worker', onWorker);
  onTestFinished(() => void process.off('worker', onWorker));
  const types = [];
  await runJob('read', { path: save(content) }, { onEvent: ({ type }) => types.push(type) });
  expect(types).toContain('kernel.panic');
  expect(onWorker).toHaveBeenCalledTimes(workers);
});

test('reading a small log can be cancelled', async () => {
  const abort = new AbortController();
  const onEvent = vi.fn(() => abort.abort());
  const reading = runJob(
    'read',
    { path: save(PANIC.repeat(99)) },
    { onEvent, signal: abort.signal },
  );
  await expect(reading).rejects.toMatchObject({ code: 'cancelled' });
  expect(onEvent).toHaveBeenCalledOnce();
});

import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withResolvers } from '#core/base/with-resolvers';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { CaptureWriter, newHeader } from '#electron/workbench/storage/capture-writer';
import { GOOD_BOOT, LOADER } from '#test/core/analysis/boot/boot-logs';
import { bootsOf, kinds } from '#test/core/analysis/diagnosis/support';
import { parse } from '#test/core/reading/support';
import { temporaryFolder } from '#test/support/temporary-folder';

test('a growing capture is judged as it grows, with no event lost or doubled', async () => {
  const path = join(temporaryFolder(), 'console.obcap');
  const header = newHeader({ origin: 'live', title: 'console', target: 'serial' });
  const source = { path, header, origin: 'live', writer: new CaptureWriter(path, header) };
  const ending = withResolvers();
  let send;
  const capture = new OpenCapture(source, () => {}).fill(({ onEvent }) => {
    send = onEvent;
    return ending.promise;
  });
  const ask = () => capture.conclude();
  const lines = [...GOOD_BOOT, ...LOADER];
  const events = parse(lines);

  events.slice(0, 10).forEach(send);
  const first = ask();
  events.slice(10, 20).forEach(send);
  await first;
  rmSync(path);
  events.slice(20).forEach(send);
  expect((await ask()).boots[0]).toEqual(bootsOf(...lines)[0]);

  ending.resolve();
  await capture.finished;
  expect(kinds((await ask()).findings)).toEqual(['boot.silent-kernel']);
});

test('a file whose reading was stopped is not called free of problems', async () => {
  const header = newHeader({ origin: 'imported', title: 'dmesg', target: 'dmesg' });
  const capture = new OpenCapture({ path: 'dmesg', header, origin: 'imported' }, () => {});
  capture.fill(async ({ onEvent, signal }) => {
    parse(GOOD_BOOT).forEach(onEvent);
    await once(signal, 'abort');
    signal.throwIfAborted();
  });
  await capture.stop();
  const { verdict, findings } = await capture.conclude();
  expect(kinds(findings)).toEqual(['data.gap']);
  expect(verdict.outcome).not.toBe('clear');
});

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withResolvers } from '#core/base/with-resolvers';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { Diagnoses } from '#electron/workbench/diagnosis/diagnoses';
import { CaptureWriter, newHeader } from '#electron/workbench/storage/capture-writer';
import { GOOD_BOOT, LOADER } from '#test/core/analysis/boot/boot-logs';
import { bootsOf, kinds } from '#test/core/analysis/diagnosis/support';
import { parse } from '#test/core/reading/support';
import { temporaryFolder } from '#test/support/temporary-folder';

test('a growing capture is read once, and then followed with no event lost or doubled', async () => {
  const path = join(temporaryFolder(), 'console.obcap');
  const header = newHeader({ origin: 'live', title: 'console', target: 'serial' });
  const source = { path, header, origin: 'live', writer: new CaptureWriter(path, header) };
  const ending = withResolvers();
  let send;
  const capture = new OpenCapture(source, () => {}).fill(({ onEvent }) => {
    send = onEvent;
    return ending.promise;
  });
  const diagnoses = new Diagnoses();
  const ask = () =>
    diagnoses.of(capture, { signal: new AbortController().signal, onProgress() {} });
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

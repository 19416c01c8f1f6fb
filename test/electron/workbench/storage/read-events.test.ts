import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CaptureWriter, newHeader } from '#electron/workbench/storage/capture-writer';
import { readCaptureHeader, readEvents } from '#electron/workbench/storage/read-events';
import { made } from '#test/support/events';
import { temporaryFolder } from '#test/support/temporary-folder';

const EVENTS = [
  made.area({ areaId: 0 }),
  made.alloc(5, 0x1000, 4, { owner: 'Ωmega', areaId: 0, reportedBy: ['trace'] }),
  { type: 'run.end', timeUs: 9, outcome: 'done' },
];
const HEADER = newHeader({ origin: 'live', title: 'a run', target: 'ssh://board' });

function saved() {
  const writer = new CaptureWriter(join(temporaryFolder(), 'a.obcap'), HEADER);
  for (const event of EVENTS) writer.write(event);
  writer.close();
  return { path: writer.path, bytes: readFileSync(writer.path) };
}

async function eventsOf(path) {
  const events = [];
  await readEvents(path, { onEvent: (event) => events.push(event) });
  return events;
}

test.each([
  ['as written', (bytes) => bytes],
  ['gzipped', gzipSync],
  ['with CRLF and a byte-order mark', (bytes) => `\uFEFF${String(bytes).replaceAll('\n', '\r\n')}`],
  ['in UTF-16', (bytes) => Buffer.from(`\uFEFF${bytes}`, 'utf16le')],
])('a capture opens whole %s', async (_, resave) => {
  const { path, bytes } = saved();
  writeFileSync(path, resave(bytes));
  expect(await readCaptureHeader(path)).toEqual(HEADER);
  expect(await eventsOf(path)).toEqual(EVENTS);
});

test('cut at any byte, a capture gives every whole event and then a gap', async () => {
  const { path, bytes } = saved();
  for (let length = 2; length < bytes.length - 1; length++) {
    writeFileSync(path, bytes.subarray(0, length));
    const wholeLines = String(bytes.subarray(0, length + 1)).split('\n').length - 1;
    const events = await eventsOf(path);
    expect(events.slice(0, -2)).toEqual(EVENTS.slice(0, Math.max(0, wholeLines - 1)));
    expect(events.slice(-2)).toMatchObject([
      { type: 'gap' },
      { type: 'run.end', outcome: 'failed' },
    ]);
  }
});

test('a damaged line in the middle becomes a gap, and the rest is read', async () => {
  const { path, bytes } = saved();
  writeFileSync(path, String(bytes).replace('"pages":4', '"pages":"four"'));
  expect(await eventsOf(path)).toMatchObject([
    EVENTS[0],
    { type: 'gap', lostEvents: 1, durationUs: 9 },
    EVENTS[2],
  ]);
});

test('a capture of a later version is refused, with the remedy', async () => {
  const { path, bytes } = saved();
  writeFileSync(path, String(bytes).replace('"version":1', '"version":99'));
  await expect(eventsOf(path)).rejects.toThrow(/version 99.*Update Origen Bench/);
});

test('events reach the file within the turn in which they were written', async () => {
  const writer = new CaptureWriter(join(temporaryFolder(), 'a.obcap'), HEADER);
  writer.write(EVENTS[0]);
  await Promise.resolve();
  expect(readFileSync(writer.path, 'utf8')).toContain('"cma.area"');
  writer.close();
});

test.runIf(process.platform === 'linux')('a full disk is named, and does not throw', () => {
  const writer = new CaptureWriter('/dev/full', HEADER);
  writer.write(EVENTS[0]);
  writer.close();
  expect(writer.failure.message).toBe('Cannot write /dev/full: the disk is full.');
});

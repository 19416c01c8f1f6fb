import { createHash } from 'node:crypto';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MAX_LINE_LENGTH } from '#core/reading/line-splitter';
import { MAX_DOCUMENT_BYTES } from '#core/base/text/json-document';
import { readSourceLines } from '#test/support/source-lines';
import { readEvents } from '#electron/workbench/storage/read-events';
import { readTextFile } from '#electron/files/read-text-file';
import { RUN_US, writeSchedulerTrace } from '#test/benchmark/scheduler-trace';
import { temporaryFolder } from '#test/support/temporary-folder';

const ROOT = join(import.meta.dirname, '../../../..');
const TEXT = [
  '[    0.000000] Machine model: Café – Origen',
  '',
  '[    9.000000] cma: cma_alloc: reserved: alloc failed, req-size: 600 pages, ret: -12',
  '  app-41 [000] ..... 9.000010: cma_alloc_finish: name=reserved pfn=0x0 page=00000000 count=600 align=8',
  '9000000000 16842752 41 41 0 0 0',
  '9000250000 33619968 0 0 0 0 0',
  '',
].join('\n');
const NOISE = Buffer.concat(
  Array.from({ length: 500 }, (_, index) => createHash('sha256').update(`${index}`).digest()),
);

function save(content) {
  const path = join(temporaryFolder(), 'input');
  writeFileSync(path, content);
  return path;
}

async function read(path, options = {}) {
  const events = [];
  // Only the fast route marks a line as quiet, which is a hint and no part of the event.
  const onEvent = ({ isQuiet, ...event }) => events.push(event);
  const { format, lines, pipeline } = await readEvents(path, { onEvent, ...options });
  return { format, lines, events, summary: pipeline.summary.result() };
}

const utf16 = (text) => Buffer.from(text, 'utf16le');
const ENCODINGS = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16 with no mark': utf16,
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('–', '\x96'), 'latin1'),
  gzip: (text) => gzipSync(text),
};
const FORMS = {
  ...ENCODINGS,
  'CR LF': (text) => text.replaceAll('\n', '\r\n'),
  'CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'a compressed atrace': (text) =>
    Buffer.concat([Buffer.from('capturing trace... done\nTRACE:\n'), deflateSync(text)]),
  colours: (text) => text.replaceAll('alloc', '\x1b[01;31m\x1b[Kalloc\x1b[m'),
  NULs: (text) => text.replaceAll('600', '6\0\x0000'),
  'padded gzip in two members': (text) =>
    Buffer.concat([gzipSync(text.slice(0, 60)), gzipSync(text.slice(60)), Buffer.alloc(90_000)]),
};

test('reads a log, a trace and a profiling dump from one file', async () => {
  expect(await read(save(TEXT))).toMatchObject({
    format: 'kernel log and ftrace and Mali profiling dump',
    lines: 6,
    summary: { cmaFailures: [{ pages: 600, errno: -12 }], gpuJobs: { gp: { meanRunUs: 250 } } },
  });
});

test.each(Object.keys(FORMS))('%s changes nothing', async (name) => {
  // Long enough that lines and characters fall across the pieces that are read.
  const text = TEXT.repeat(250);
  const path = save(FORMS[name](text));
  expect(JSON.stringify(await read(path))).toBe(JSON.stringify(await read(save(text))));
  expect(await readSourceLines(path, 1203, 2)).toEqual(TEXT.split('\n').slice(2, 4));
});

test('noise before a log is not taken for a byte-order mark, or for a binary file', async () => {
  const path = save(Buffer.concat([Buffer.from([0xff, 0xfe]), NOISE, Buffer.from(TEXT)]));
  expect((await read(path)).summary.cmaFailures).toHaveLength(1);
});

test('a gzip file that is cut short gives what it holds, and a gap', async () => {
  const packed = gzipSync(TEXT.repeat(500));
  const { events, summary } = await read(save(packed.subarray(0, packed.length / 2)));
  expect(summary.cmaFailures.length).toBeGreaterThan(100);
  expect(events.at(-1)).toMatchObject({ type: 'gap', reason: expect.stringContaining('gzip') });
});

test('a line past the limit is cut and reported, and the rest is read', async () => {
  const { events, summary } = await read(save(`${'x'.repeat(3 * MAX_LINE_LENGTH)}\n${TEXT}`));
  expect(events.filter(({ type }) => type === 'gap')).toMatchObject([{ line: 1 }]);
  expect(summary.cmaFailures).toHaveLength(1);
});

test.each([
  ['\x17\x08\x44tracing6\0', /is a trace.dat, but it ends within its header/],
  [NOISE, /binary data/],
  ['PK\x03\x04', /zip archive/],
  [' \n\n', /is empty/],
  [gzipSync(TEXT).subarray(0, 12), /cut short/],
])('refuses file %#, and says why', async (content, message) => {
  await expect(read(save(content))).rejects.toThrow(message);
});

test('refuses a folder, and a file that is not there', async () => {
  await expect(read(temporaryFolder())).rejects.toThrow(/is a folder/);
  await expect(read(join(temporaryFolder(), 'absent'))).rejects.toThrow(/no such file/);
});

test('reports progress through a long trace, and can be cancelled', async () => {
  const path = save('');
  const count = writeSchedulerTrace(path, 20_000);
  const fractions = [];
  const { summary } = await read(path, { onProgress: (fraction) => fractions.push(fraction) });
  expect(summary.gpuJobs.pp).toEqual({ count, meanRunUs: RUN_US.pp });
  expect(fractions[0]).toBeLessThan(1);
  expect(fractions.at(-1)).toBe(1);

  const abort = new AbortController();
  const cancelled = read(path, { signal: abort.signal, onProgress: () => abort.abort() });
  await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' });
});

test('a long trace reads the same in runs of lines as line by line', async () => {
  const path = join(ROOT, 'test/fixtures/traces/kmscube-pp-bound.txt.gz');
  const lines = gunzipSync(readFileSync(path)).toString().split('\n');
  lines.splice(900, 0, '[  160.000000] a message', '', 'CPU:0 [LOST 3 EVENTS]');
  lines[1500] = lines[1500].slice(0, 62);
  // Only lines that end with a plain LF are taken in runs.
  const [inRuns, singly] = [
    await read(save(lines.join('\n'))),
    await read(save(lines.join('\r\n'))),
  ];
  expect(inRuns.summary.gpuJobs.pp.count).toBeGreaterThan(30);
  expect(inRuns).toEqual(singly);
});

test("pairs every request in a real kernel's trace", async () => {
  const { events } = await read(join(ROOT, 'test/fixtures/kernel-answers/video-churn.ftrace.txt'));
  expect(events.filter(({ latencyUs, pfn }) => latencyUs > 0 && pfn)).toHaveLength(160);
  expect(events).toHaveLength(321);
  expect(events.at(-1)).toMatchObject({ type: 'trace.read', events: 480, unreadKinds: [] });
});

describe('readTextFile', () => {
  test.each(Object.keys(ENCODINGS))('reads %s', async (name) => {
    const text = '{"name": "Café – 1"}';
    expect(await readTextFile(save(ENCODINGS[name](text)))).toBe(text);
  });

  test('refuses a file past the limit', async () => {
    const path = save('{}');
    truncateSync(path, MAX_DOCUMENT_BYTES + 1);
    await expect(readTextFile(path)).rejects.toThrow(/larger than the limit of 16 MiB/);
  });
});

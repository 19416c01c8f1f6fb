import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { importFile } from '#electron/workbench/import/import-file';
import { newHeader } from '#electron/workbench/storage/capture-writer';
import { readEvents } from '#electron/workbench/storage/read-events';
import { parse, SEED } from '#test/core/reading/support';
import { ROOT, runCli, startCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { troubledBoot, TROUBLES } from '#test/support/troubled-boots';

const fixture = (name) => join(ROOT, 'test/fixtures', name);
const LIVE = fixture('formats/version-1/live.obcap');
const SIMULATED = fixture('formats/version-1/simulated.obcap');
const TRACE = gunzipSync(readFileSync(fixture('traces/kmscube-pp-bound.txt.gz')));
const header = newHeader({ origin: 'live', title: 'boots', target: 'board' });

const log = fc.array(troubledBoot, { minLength: 1, maxLength: 3 }).map((boots) => boots.flat());
const asCapture = (lines) => [header, ...parse(lines)].map((one) => JSON.stringify(one));
const content = fc.oneof(
  log.map((lines) => Buffer.from(lines.join('\n'))),
  log.map((lines) => Buffer.from(asCapture(lines).join('\n'))),
  fc.integer({ min: 1, max: 60_000 }).map((length) => TRACE.subarray(0, length)),
  fc.constantFrom(LIVE, SIMULATED).map((path) => readFileSync(path)),
);

async function concluded(path) {
  const { format, lines, header, pipeline } = await readEvents(path);
  return { format, lines, header, ...pipeline.summary.result(), ...pipeline.diagnosis.conclude() };
}

/** Writes pieces of these sizes, and then all the rest. */
async function writeInPieces(pipe, bytes, sizes) {
  const file = await open(pipe, 'w');
  let at = 0;
  for (const size of [...sizes, bytes.length])
    await file.writeFile(bytes.subarray(at, (at += size)));
  await file.close();
}

test('a pipe gives what the file gives', async () => {
  const folder = temporaryFolder();
  const [file, pipe] = [join(folder, 'file'), join(folder, 'pipe')];
  execFileSync('mkfifo', [pipe]);
  const formats = new Set();
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.nat(9000)), { maxLength: 12 });
  const property = fc.asyncProperty(content, fc.boolean(), sizes, async (plain, isPacked, cuts) => {
    writeFileSync(file, plain);
    const bytes = isPacked ? gzipSync(plain) : plain;
    const [piped] = await Promise.all([concluded(pipe), writeInPieces(pipe, bytes, cuts)]);
    expect(piped).toEqual(await concluded(file));
    formats.add(piped.format);
  });
  await fc.assert(property, { ...SEED, numRuns: 60 });
  expect([...formats]).toEqual(expect.arrayContaining(['capture', 'ftrace', 'kernel log']));
});

test.each([
  ['analyze', (input) => ['analyze', input, '--json']],
  ['compare', (input) => ['compare', input, SIMULATED, '--json']],
  ['what-if', (input) => ['what-if', input, '--json']],
  ['export', (input, out) => ['export', input, SIMULATED, '--out', out]],
])('%s reads a packed capture from its standard input', async (_, wordsOf) => {
  const out = join(temporaryFolder(), 'out.json');
  writeFileSync(out, '');
  const { status, stdout } = await runCli(wordsOf(LIVE, out));
  const written = readFileSync(out, 'utf8');
  expect(stdout + written).toMatch(/failures|cma/i);

  writeFileSync(out, '');
  const child = startCli(wordsOf('/dev/stdin', out));
  child.stdin.end(gzipSync(readFileSync(LIVE)));
  const [piped, [pipedStatus]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  expect([pipedStatus, piped.replaceAll('stdin', 'live.obcap')]).toEqual([status, stdout]);
  expect(readFileSync(out, 'utf8')).toBe(written);
});

test("the window's findings are of the bytes that it read, whatever became of the file", async () => {
  const path = join(temporaryFolder(), 'dmesg');
  writeFileSync(path, `[    9.000000] ${TROUBLES.failure(4000)}\n`);
  const capture = new OpenCapture({ path, header, origin: 'imported' }, () => {});
  await capture.fill((context) => importFile(path, context)).finished;
  writeFileSync(path, '[    9.000000] random: crng init done\n');
  expect((await capture.conclude()).verdict.outcome).toBe('problem');
});

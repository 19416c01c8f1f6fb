import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { KERNEL_ANSWERS, ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const RECORDING = join(ROOT, 'board-profiles/recordings/fragmentation.obcap');

async function exported(name, ...words) {
  const out = join(temporaryFolder(), name);
  expect((await runCli(['export', ...words, '--out', out])).status).toBe(0);
  return readFileSync(out, 'utf8');
}

test('a Perfetto trace has a process for each file, with slices and counters', async () => {
  const { traceEvents } = JSON.parse(
    await exported('a.json', RECORDING, join(KERNEL_ANSWERS, 'video-churn.ftrace.txt')),
  );
  const named = (name) => traceEvents.filter((event) => event.name === name);
  expect(named('process_name').map(({ args }) => args.name)).toEqual([
    'fragmentation (recorded)',
    'video-churn.ftrace.txt (imported)',
  ]);
  expect(
    Math.max(
      ...named('CMA reserved held')
        .filter(({ pid }) => pid === 1)
        .map(({ args }) => args.MiB),
    ),
  ).toBe(7745 / 256);

  const startOf = (process) =>
    Math.min(...traceEvents.flatMap(({ pid, ts }) => (pid === process ? (ts ?? []) : [])));
  expect(startOf(1)).toBe(startOf(2));

  const requests = traceEvents.filter(({ pid, ph }) => pid === 2 && ph === 'X');
  expect(requests).toHaveLength(160);
  expect(requests[0]).toMatchObject({
    ts: 14_495_422,
    dur: 77_777,
    args: { pages: 293, pfn: 0x75500 },
  });
});

test('CSV has the columns and rows of the chosen events', async () => {
  const [head, ...rows] = (await exported('a.csv', RECORDING, '--events', 'cma.release'))
    .trimEnd()
    .split('\r\n');
  expect(head).toBe('origin,timeUs,type,line,area,pfn,pages');
  expect(rows).toHaveLength(8);
  expect(rows[0]).toMatch(/^"recorded",[\d.]+,"cma.release",,"reserved",505088,511$/);
});

test('a CSV of two captures of one origin says whose each row is, in its last columns', async () => {
  const text = await exported('a.csv', RECORDING, RECORDING, '--events', 'cma.release');
  const [head, ...rows] = text.trimEnd().split('\r\n');
  expect(head).toBe('origin,timeUs,type,line,area,pfn,pages,side,file');
  const ownerOf = (side) => Array(8).fill([`"${side}"`, `"${basename(RECORDING)}"`]);
  expect(rows.map((row) => row.split(',').slice(-2))).toEqual(['left', 'right'].flatMap(ownerOf));
});

test('a failed export leaves no file behind, and never overwrites its input', async () => {
  const folder = temporaryFolder();
  const log = join(folder, 'log.csv');
  writeFileSync(log, '[    1.000000] kept\n');
  expect((await runCli(['export', log, '--out', log])).stderr).toContain(
    'is a file that this command reads',
  );
  expect(
    (await runCli(['export', log, '--out', join(folder, 'b.csv'), '--events', 'cm'])).stderr,
  ).toContain('no "cm" events');
  expect(readdirSync(folder)).toEqual(['log.csv']);
  expect(readFileSync(log, 'utf8')).toContain('kept');
});

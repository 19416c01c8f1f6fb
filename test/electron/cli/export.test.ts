import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { oopsAt } from '#test/core/analysis/boot/boot-logs';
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

const widest = (text) => Math.max(...text.split('\n').map((line) => line.length));

function saved(name, lines) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, lines.join('\n'));
  return path;
}

test('plain text has the kernel, its command line and the findings, within 72 columns', async () => {
  const long = `blkdevparts=mmcblk0:${'1M(part),'.repeat(20)}`;
  const log = saved('boot.log', [
    '[    0.000000] Linux version 2.6.35.7 (a@b) (gcc) #1',
    `[    0.000000] Kernel command line: cma=48M ip=10.1.2.3::10.1.2.1 ${long}`,
    '[    2.000000] smsc911x 5000000.ethernet: no answer from fe80::1:2 at 52:54:00:12:34:56, error -5',
    ...oopsAt(3),
  ]);
  const text = await exported('report', log, '--format', 'text');
  expect(widest(text)).toBe(72);
  expect(text).toContain('Kernel:       Linux 2.6.35.7\nCommand line: cma=48M ip=[addr]::[addr]\n');
  expect(text.replace(/\s/g, '')).toContain(long);
  expect(text.replace(/\s+/g, ' ')).toContain('no answer from [addr] at [addr], error -5');
  expect(text).toMatch(/^1\. .*NULL pointer/m);
});

test.each([
  ['ssh://root@origen:2222', 'origen'],
  ['ssh://root@192.168.7.2', '192.168.7.2'],
  ['rfc2217://[::5]:7000', '::5'],
  ['serial:/dev/ttyUSB3', '/dev/ttyUSB3'],
])('plain text has no trace of %s', async (target, host) => {
  const [first, ...events] = readFileSync(RECORDING, 'utf8').split('\n');
  const header = { ...JSON.parse(first), target, title: `origen-bench ${target} ${host}` };
  const report = '{"type":"board.report","timeUs":0,"report":{"commandLine":"cma=32M"}}';
  const text = await exported(
    'a.txt',
    saved('a.obcap', [JSON.stringify(header), report, ...events]),
  );
  expect(text).toMatch(/^Of: +origen-bench \[addr\] \[addr\] \(recorded,/);
  expect(text).toMatch(/^Command line: cma=32M$/m);
  expect(text).toContain('CMA is fragmented');
  expect(widest(text)).toBeLessThanOrEqual(72);
});

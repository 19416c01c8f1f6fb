import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UserError } from '#core/base/errors';
import { readSourceLines } from '#test/support/source-lines';
import { readEvents } from '#electron/workbench/storage/read-events';
import { SEED } from '#test/core/reading/support';
import { temporaryFolder } from '#test/support/temporary-folder';
import { formatOf, machine } from './made-trace-dat';

const fixture = (name) => join(import.meta.dirname, '../../../fixtures/trace-dat', name);
const VERSION_6 = gunzipSync(readFileSync(fixture('kmscube-v6.dat.gz')));
const VERSION_7 = readFileSync(fixture('kmscube-v7-zstd.dat'));

function save(content, folder = temporaryFolder()) {
  writeFileSync(join(folder, 'trace.dat'), content);
  return join(folder, 'trace.dat');
}

async function read(path) {
  const events = [];
  const result = await readEvents(path, { onEvent: (event) => events.push(event) });
  return { ...result, events, of: (type) => events.filter((event) => event.type === type) };
}

const linesOf = (path) => readSourceLines(path, 1, Infinity);
const squeezed = async (content) =>
  (await linesOf(save(content))).slice(1).map((line) => line.trim().replace(/ +/g, ' '));

test.each([
  ['version 6', () => save(VERSION_6)],
  ['version 6, gzipped', () => fixture('kmscube-v6.dat.gz')],
  ['version 7 with zstd', () => fixture('kmscube-v7-zstd.dat')],
])("a recording of %s gives the lines and events of trace-cmd's report", async (_, pathOf) => {
  const [path, report] = [pathOf(), fixture('kmscube-report.txt.gz')];
  expect(await linesOf(path)).toEqual(await linesOf(report));
  const [own, reported] = [await read(path), await read(report)];
  expect(own.of('gpu.job').length).toBeGreaterThan(80);
  expect(own.events).toEqual(reported.events);
});

describe.each([
  { isBigEndian: false, longBytes: 8 },
  { isBigEndian: true, longBytes: 4 },
  { isBigEndian: true, longBytes: 8 },
])('a machine with %j', (traits) => {
  const { int, event, page, file, timeExtend, timestamp, discarded } = machine(traits);
  const formats = [
    formatOf('tick', 7, [['long count', traits.longBytes]], '"count=%ld", REC->count'),
    formatOf('note', 8, [['__data_loc char[] text', 4]], '"%s", __get_str(text)'),
  ];
  const tick = (delta, count) => event(delta, 7, 41, int(traits.longBytes, count));
  const note = (text) => event(0, 8, 99, int(4, (text.length + 1) * 2 ** 16 + 12), `${text}\0`);

  test('has its CPUs merged by time, through every kind of record', async () => {
    const long = 'x'.repeat(200);
    const first = [tick(0, 1), timeExtend(3e9), tick(1000, -3), discarded(1000), note(long)];
    const second = [tick(499, 2), timestamp(9e9), note('one\nline\n')];
    const cpus = [[page(1e9, first)], [page(2e9, second), page(10e9, [tick(500, 4)], 12)]];
    expect(await squeezed(file({ formats, cpus }))).toEqual([
      'my app-41 [000] 1.000000: tick: count=1',
      'my app-41 [001] 2.000000: tick: count=2',
      'my app-41 [000] 4.000001: tick: count=-3',
      `<...>-99 [000] 4.000002: note: ${long}`,
      '<...>-99 [001] 9.000000: note: one line',
      'CPU:1 [12 EVENTS DROPPED]',
      'my app-41 [001] 10.000001: tick: count=4',
    ]);
  });

  test('tells of ticks as ticks, and of events that a full buffer dropped', async () => {
    const statistics = 'CPU: 0\noverrun: 0\ndropped events: 70\n';
    const cpus = [[page(1200, [tick(1, 1)])]];
    const { events } = await read(save(file({ formats, cpus, clock: 'counter', statistics })));
    expect(events).toMatchObject([
      { type: 'gap', lostEvents: 70 },
      { type: 'trace.read', events: 1, untimed: 1 },
    ]);
  });
});

test.each([
  ['"%5d|%-5d|%05u|%#x|%hhd%%", REC->a, REC->a, REC->a, REC->a, 255', '6|6 |00006|0x6|-1%'],
  ['"%llx %lld %u", REC->b, REC->b, -1', 'fffffffffffffffe -2 4294967295'],
  ['"%d", (unsigned long)(REC)->a << 1 | 1 + 2 * (8 >> 2)', '13'],
  ['"%s" "%c", REC->a & 1 ? "odd" : !REC->a ? "none" : "even", \'!\'', 'even!'],
  [
    '"reason=%s", __print_symbolic(REC->a, {0, "compaction"}, {6, "contig_range"})',
    'reason=contig_range',
  ],
  ['"%s", __print_flags(REC->a + 8, "|", {1, "R"}, {(1UL << 1), "W"}, {4, "X"})', 'W|X|0x8'],
  ['"%.*s %pS %p %p", 2, REC->c, 0x1010, REC->a, 0', 'gp lima_run+0x10 0x6 (nil)'],
  ['"%d", jiffies_to_msecs(REC->a)', 'a=6 b=-2 c=gpmmu'],
  ['"%d %d", REC->a', 'a=6 b=-2 c=gpmmu'],
])('the format %s prints %s', async (printFormat, text) => {
  const { int, event, page, file } = machine({ isBigEndian: false, longBytes: 4 });
  const formats = [
    formatOf(
      'e',
      7,
      [
        ['int a', 4],
        ['s64 b', 8],
        ['char c[8]', 8],
      ],
      printFormat,
    ),
  ];
  const cpus = [[page(0, [event(0, 7, 41, int(4, 6), int(8, -2), 'gpmmu\0\0\0')])]];
  const [line] = await squeezed(file({ formats, cpus, symbols: '00001000 t lima_run\n' }));
  expect(line.split(' e: ')[1]).toBe(text);
});

describe('a damaged file', () => {
  test('that is cut within its events gives the earlier ones, and a gap', async () => {
    const { of } = await read(save(VERSION_6.subarray(0, -20_000)));
    expect(of('gpu.job').length).toBeGreaterThan(10);
    expect(of('gap')[0].reason).toMatch(/cut short or damaged/);
  });

  test.each([
    [VERSION_6.subarray(0, 3000), /it ends within its event formats\. Copy it again/],
    [VERSION_7.subarray(0, VERSION_7.length / 2), /it ends within its table of contents/],
    ['\x17\x08\x44tracing8\0', /its version is "8"/],
    [
      Buffer.from(VERSION_7.toString('latin1').replace('zstd', 'lzma'), 'latin1'),
      /"lzma", is neither/,
    ],
  ])('%# is refused with the cause', async (content, message) => {
    await expect(read(save(content))).rejects.toThrow(message);
  });

  test('is read or refused, wherever a byte is changed', async () => {
    const folder = temporaryFolder();
    const place = fc.oneof(fc.nat(400), fc.noBias(fc.nat(VERSION_6.length)));
    const original = fc.constantFrom(VERSION_6, VERSION_7);
    const property = fc.asyncProperty(original, place, fc.nat(255), async (bytes, at, value) => {
      const changed = Buffer.from(bytes);
      changed[at % bytes.length] = value;
      const outcome = await read(save(changed, folder)).catch((error) => error);
      expect(!(outcome instanceof Error) || outcome instanceof UserError, outcome.stack).toBe(true);
    });
    await fc.assert(property, { ...SEED, numRuns: 40 });
  }, 60_000);
});

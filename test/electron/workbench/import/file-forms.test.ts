import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readEvents } from '#electron/workbench/storage/read-events';
import { GOOD_BOOT, kernelStart, oopsAt } from '#test/core/analysis/boot/boot-logs';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

async function read(content) {
  const path = join(temporaryFolder(), 'input');
  writeFileSync(path, Array.isArray(content) ? `${content.join('\n')}\n` : content);
  const events = [];
  const { pipeline, ...result } = await readEvents(path, { onEvent: (one) => events.push(one) });
  const logLines = events.filter(({ type }) => type === 'log.line');
  const gaps = events.filter(({ type }) => type === 'gap');
  const texts = logLines.map(({ text }) => text);
  const { cmaFailures } = pipeline.summary.result();
  return {
    ...result,
    ...pipeline.diagnosis.conclude(),
    events,
    logLines,
    texts,
    gaps,
    cmaFailures,
  };
}

const CRASH = [...kernelStart(), ...oopsAt(90)];

describe("the journal's JSON", () => {
  const entry = (us, MESSAGE, fields = {}) => ({
    __REALTIME_TIMESTAMP: `${1.7e15 + us}`,
    __MONOTONIC_TIMESTAMP: `${us + 5e6}`,
    _SOURCE_MONOTONIC_TIMESTAMP: `${us}`,
    SYSLOG_IDENTIFIER: 'kernel',
    PRIORITY: '6',
    MESSAGE,
    ...fields,
  });
  const entries = CRASH.map((line) => {
    const [, seconds, text] = /^\[ *([\d.]+)\] (.*)/.exec(line);
    return entry(Math.round(1e6 * seconds), text);
  });
  const json = (one) => JSON.stringify(one);
  const pretty = (one) => JSON.stringify(one, null, '\t').replaceAll('": ', '" : ');
  const inBytes = (one) => ({ ...one, MESSAGE: [...Buffer.from(one.MESSAGE)] });
  const falling = entries.map((one, index) => ({ ...one, __REALTIME_TIMESTAMP: `${index}` }));

  test.each([
    ['json', entries.map(json)],
    ['json-pretty', entries.map(pretty)],
    ['json-seq', entries.map((one) => `\x1e${json(one)}`)],
    ['json with bytes', entries.map(inBytes).map(json)],
    ['json-pretty with bytes', entries.map(inBytes).map(pretty)],
    ['json, reversed', falling.toReversed().map(json)],
    ['json-pretty, reversed', falling.toReversed().map(pretty)],
  ])('%s reads as the same log does', async (_, lines) => {
    const timed = ({ logLines }) => logLines.map(({ timeUs, text }) => [timeUs, text]);
    const [journal, log] = [await read(lines), await read(CRASH)];
    expect(timed(journal)).toEqual(timed(log));
    expect(journal.findings).toEqual(log.findings);
    expect(journal.lines).toBe(CRASH.length);
  });

  test('a message keeps its level, its characters and the number of its line', async () => {
    const bytes = [...Buffer.from('\x1b[31mcafé\x1b[0m\nsecond')];
    const { logLines } = await read(
      [entry(1, bytes, { PRIORITY: '3' }), entry(2, 'third')].map(json),
    );
    expect(logLines).toMatchObject([
      { line: 1, level: 3, text: 'café' },
      { line: 1, level: 3, text: 'second' },
      { line: 2, level: 6, text: 'third' },
    ]);
  });

  test("a program's entries among the kernel's late ones begin no boot", async () => {
    const own = { _SOURCE_MONOTONIC_TIMESTAMP: undefined, SYSLOG_IDENTIFIER: 'systemd', _PID: '1' };
    const lines = entries.toSpliced(2, 0, entry(10, 'Started udev.', own)).map(json);
    const { logLines, events } = await read(lines);
    expect(logLines[2].text).toBe('systemd[1]: Started udev.');
    expect(events.filter(({ type }) => type === 'boot.begin')).toEqual([]);
  });

  test('an entry that is cut, and a message that was left out, are gaps', async () => {
    const [first, second, third] = entries.map(json);
    const { gaps, texts } = await read([first, second.slice(0, 70), json(entry(1, null)), third]);
    expect(gaps.map(({ reason }) => reason).join()).toMatch(/cut short.*--all/);
    expect(texts).toHaveLength(2);
  });
});

describe('a log whose newest line is first', () => {
  const at = (second, text) => `Sep 10 11:23:${second} origen kernel: ${text}`;

  test('is read from its end', async () => {
    const [reversed, log] = [await read(CRASH.toReversed()), await read(CRASH)];
    expect(reversed.findings).toEqual(log.findings);
    expect([reversed.isReversed, log.isReversed]).toEqual([true, undefined]);
  });

  test('keeps the lines of one message in their order', async () => {
    const { texts } = await read([at(32, 'd'), at(31, 'b'), '      c', at(30, 'a')]);
    expect(texts.map((text) => text.trim())).toEqual(['a', 'b', 'c', 'd']);
  });

  test('is known by its words where it all fell in one second', async () => {
    const lines = ['------------[ cut here ]------------', '---[ end trace 0 ]---'];
    const isReversed = async (texts) => (await read(texts.map((text) => at(30, text)))).isReversed;
    expect([await isReversed(lines.toReversed()), await isReversed(lines)]).toEqual([
      true,
      undefined,
    ]);
  });

  test.each([
    ['boots again and again', [...GOOD_BOOT, ...GOOD_BOOT, ...GOOD_BOOT]],
    ['restarts once', ['[   90.000000] reboot: Restarting system', kernelStart()[0]]],
    ['has its clock set back', [at(30, 'a'), 'Sep 10 09:00:00 origen kernel: b']],
  ])('is not one that %s', async (_, lines) => {
    expect((await read(lines)).isReversed).toBeUndefined();
  });
});

describe('zstd', () => {
  /** 4,000 failures, the nth of them for n pages, in three blocks. */
  const packed = readFileSync(join(ROOT, 'test/fixtures/cma-failures.log.zst'));
  const skippable = Buffer.from('502a4d180400000000000000', 'hex');

  test.each([
    ['one frame', [packed], 4000],
    ['several frames', [skippable, packed, skippable, packed], 8000],
  ])('a log in %s is read whole', async (_, frames, count) => {
    const { cmaFailures, gaps } = await read(Buffer.concat(frames));
    expect([cmaFailures.length, cmaFailures.at(-1).pages, gaps]).toEqual([count, 4000, []]);
  });

  test('a file that is cut short gives what it holds, and a gap', async () => {
    const { cmaFailures, gaps } = await read(packed.subarray(0, -20));
    expect(cmaFailures.length).toBeGreaterThan(1000);
    expect(gaps).toMatchObject([{ reason: expect.stringContaining('zstd') }]);
  });
});

describe('a file of another kind', () => {
  const CONFIG = [
    '#',
    '# Kexec and crash features',
    '#',
    'CONFIG_CMA=y',
    '# CONFIG_BUG is not set',
  ];
  const LONG_CONFIG = Array(3000).fill(CONFIG).flat();
  const DTS = [
    '/* A board,\n * of ours */',
    '/dts-v1/;',
    '#include "exynos4210.dtsi"',
    '/ {\n\t#address-cells = <1>;\n\tmodel = "{ failed";\n};',
    '&gpu {\n\tstatus = "fail";\n};',
  ];
  const bytes = (hex, offset = 0) =>
    Buffer.concat([Buffer.alloc(offset, 'a'), Buffer.from(hex, 'hex'), Buffer.alloc(64)]);
  /** Packets with a timestamp and a sequence's id, whose lengths are padded as Perfetto's are. */
  const PERFETTO = Buffer.from('0a8680800040e8c1025001'.repeat(20), 'hex');

  test.each([
    [/kernel configuration.*doctor --dtb .* --config FILE/, CONFIG],
    [/kernel configuration/, gzipSync(LONG_CONFIG.join('\n'))],
    [/device tree source.*dtc.*doctor --dtb/, DTS],
    [/device tree source/, DTS.slice(-1)],
    [/Perfetto trace.*traceconv systrace/, PERFETTO],
    [/Perfetto trace in JSON/, '{"displayTimeUnit":"ms","traceEvents":[]}'],
    [/"xz -dc/, bytes('fd377a585a00')],
    [/"bzip2 -dc/, bytes('425a6839314159265359')],
    [/"lz4 -dc/, bytes('04224d18')],
    [/"unzip/, bytes('504b0304')],
    [/"tar -xf/, gzipSync(bytes('757374617200', 257))],
    [/cpio -id/, bytes('303730373031')],
  ])('is refused with %s', async (message, content) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test('a .dtb has a code, by which the window opens it', async () => {
    await expect(read(bytes('d00dfeed'))).rejects.toMatchObject({
      code: 'device-tree-blob',
      message: expect.stringContaining('doctor --dtb FILE --kernel DIR'),
    });
  });

  test.each([
    ['a config', CONFIG],
    ['a config longer than the first piece that is read', LONG_CONFIG],
    ['a tree', DTS],
    ['half a tree', ['&gpu {']],
  ])('a log that quotes %s is a log', async (_, quoted) => {
    for (const lines of [
      [...quoted, ...CRASH],
      [...CRASH, ...quoted],
    ]) {
      const { findings, errorLines } = await read(lines);
      expect(findings[0].title).toMatch(/NULL pointer/);
      expect(errorLines.filter(({ status }) => status === 'unexplained')).toEqual([]);
    }
  });
});

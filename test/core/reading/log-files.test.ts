import { describe, expect, test } from 'vitest';
import { GOOD_BOOT, kernelStart } from '#test/core/analysis/boot/boot-logs';
import { bootsOf, findingsOfLog } from '#test/core/analysis/diagnosis/support';
import { factsOf, parse } from './support';

describe("LAVA's YAML", () => {
  const entry = (level, message, second = 0) =>
    `- {"dt": "2024-03-03T09:15:0${second}.500000", "lvl": "${level}", "msg": ${message}}`;

  test("gives the board's lines, at their lines in the file, and none of LAVA's own", () => {
    const lines = [
      entry('info', '"Waiting for \'Kernel panic - not syncing\'"'),
      entry('results', '{"case": "login", "size": ! "12"}'),
      entry('target', '"\\e[0;32mok\\e[0m \\"a\\"\\tb\\x21\\0\\r"'),
      entry('target', '"later"', 2),
      "- {dt: '2024-03-03T09:15:03.500000', lvl: target, msg: 'it''s plain'}",
    ];
    expect(parse(lines)).toMatchObject([
      { line: 3, text: 'ok "a"\tb!', timeUs: 0 },
      { line: 4, text: 'later', timeUs: 2e6 },
      { line: 5, text: "it's plain", timeUs: 3e6 },
    ]);
  });

  test('gives the same boot as the bare console', () => {
    const [boot] = bootsOf(...GOOD_BOOT.map((line) => entry('target', JSON.stringify(line))));
    expect(boot.facts).toEqual(bootsOf(...GOOD_BOOT)[0].facts);
    expect(boot.verdict.summary).toBe('Reached the login prompt');
  });
});

describe("Samsung's last_kmsg", () => {
  const line = (seconds, text) => `<6>[    ${seconds}.000000]  [0:      swapper/0:    1] ${text}`;
  const start = [line(0, 'Linux version 4.14.1 (a@b) #1'), line(1, 'Run /init as init process')];

  test("keeps the secure world's own times inside their lines", () => {
    const texts = ['[SECLOG C1] [000015.000001] read', '[TZ] [   15.000001] read'];
    expect(parse(texts.map((text) => line(1, text)))).toMatchObject(
      texts.map((text) => ({ text, timeUs: 1e6 })),
    );
  });

  test('is one boot, though its panic repeats the banner', () => {
    expect(bootsOf(...start, line(2, 'sec_debug: Linux version 4.14.1 (a@b) #1'))).toHaveLength(1);
  });

  test("ends with the next start's boot loader, which is no silent kernel", () => {
    const loader = [
      '[0: 0.137] Samsung S-Boot 4.0 for SM-X000 (Mar  2 2023)',
      '[0: 4.800] Starting kernel...',
    ];
    expect(bootsOf(...start, ...loader)[1].verdict.outcome).toBe('unfinished');
    expect(findingsOfLog(...start, ...loader)).toEqual([]);
  });

  test("has the areas of Samsung's own allocator", () => {
    expect(factsOf(line(0, "S5P/CMA: Reserved 0x00400000@0x5c000000 for 'fimd'"))).toMatchObject([
      { type: 'cma.area', area: 'fimd', basePfn: 0x5c000, pages: 1024 },
    ]);
  });
});

test('the output of `cat /proc/version` is no new boot', () => {
  expect(bootsOf(...GOOD_BOOT, 'Linux version 6.1.20 (build@host) #1 SMP')).toHaveLength(1);
  expect(bootsOf(...GOOD_BOOT, kernelStart()[1])).toHaveLength(2);
});

test('a pasted meminfo gives the size of CMA, and is not taken for a full area', () => {
  const lines = ['MemFree:   20000 kB', 'CmaTotal:      98304 kB', 'CmaFree:        1024 kB'];
  expect(factsOf(...lines)).toMatchObject([{ totalPages: 24576, idlePages: 256, usedPages: null }]);
  expect(findingsOfLog(...lines)).toMatchObject([
    { severity: 'info', title: 'meminfo shows 96 MiB of CMA, of which 1 MiB is idle' },
  ]);
});

test.each([
  ['as it is', (line) => line],
  ['quoted, with its tabs as spaces', (line) => `> ${line.replaceAll('\t', '    ')}`],
])('a pasted bufinfo, %s, gives its buffers and their devices', (_, paste) => {
  const buffer = (inode) => [
    `02097152\t00000002\t00080007\t00000003\tdrm\t0000${inode}\t<none>`,
    '\tAttached Devices:',
    '\t13000000.gpu',
    'Total 1 devices attached',
    '',
  ];
  const listing = [
    'Dma-buf Objects:',
    ...buffer(1201),
    ...buffer(1202),
    'Total 2 objects, 4194304 bytes',
  ];
  const lines = listing.map(paste);
  const holders = factsOf(...lines).flatMap(({ holder }) => holder ?? []);
  expect(holders).toEqual(['13000000.gpu', '13000000.gpu']);
  expect(findingsOfLog(...lines)).toMatchObject([
    {
      title: 'bufinfo lists 2 dma-bufs, 4 MiB in all',
      evidence: [{ text: '2 buffers of 2 MiB from drm' }],
    },
  ]);
});

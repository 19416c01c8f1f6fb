import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIB } from '#core/base/units';
import { eventSchema } from '#core/formats/events/index';
import { BufinfoTracker } from '#core/reading/bufinfo';
import { HolderReport, parseBootBuffers } from '#electron/board/collectors/cma/holder-report';
import { ScanReader } from '#electron/board/collectors/cma/holder-scanner';
import { pipelineOf } from '#test/support/events';
import { HOLDER_FIXTURES } from '#test/support/holders';

/** What the scanner printed on the GPU board, with the programs of test/board/holders.test.ts. */
const PRINTED = readFileSync(join(HOLDER_FIXTURES, 'scans.txt'), 'utf8').split('\n');
const AREA = { name: 'reserved', basePfn: 0x67400, pages: 96 * 256 };
/** Those that the scan knows only by their inodes. */
const MAPPED_OR_IMPORTED = [5, 6, 7, 10];
const HELD = {
  ...{ camerad: 12, compositor: 10, exporter: 9, taker: 8, parent: 7, child: 7 },
  ...{ importer: 4, mapper: 3, viewer: 2, texturer: 1 },
};

function bufinfoOf(inodes) {
  const row = (inode) =>
    `01048576\t00000002\t00080007\t00000001\treserved\t${String(inode).padStart(8, '0')}\t<none>\n` +
    '\tAttached Devices:\n\t13000000.gpu\nTotal 1 devices attached\n';
  return `${inodes.map(row).join('\n')}\nTotal ${inodes.length} objects, 0 bytes\n`;
}

function read(lines, { inodes = MAPPED_OR_IMPORTED, area = AREA } = {}) {
  const events = [];
  const bufinfo = new BufinfoTracker((event) => events.push(event));
  if (inodes) bufinfo.read(bufinfoOf(inodes), 0);
  const layout = { areas: [area], heaps: ['reserved', 'system'], hasSystemMmu: false };
  const report = new HolderReport(layout, bufinfo, {
    hasBufinfo: !!inodes,
    isTraced: true,
    boot: [],
  });
  const reader = new ScanReader();
  for (const scan of lines.flatMap((line) => reader.push(line) ?? [])) {
    const { holders, bufferEvents } = report.read(scan, new Set());
    events.push(...[holders, ...bufferEvents].map((event) => eventSchema.parse(event)));
  }
  const { cmaHolders, cmaHeld } = pipelineOf(events).summary.result();
  const held = Object.fromEntries(
    cmaHolders?.map(({ process, bytes }) => [process, bytes / MIB]) ?? [],
  );
  return { events, report, held, cmaHeld };
}

test.each([
  ['is known', AREA],
  ['has left the log', { ...AREA, basePfn: null }],
])("each way to hold CMA counts once, where the area's place %s", (_, area) => {
  const { held, cmaHeld, report } = read(PRINTED, { area });
  expect(held).toEqual(HELD);
  expect(cmaHeld).toMatchObject({ processBytes: 56 * MIB, sharedBytes: 7 * MIB, limits: [] });
  expect(report.needsLimaHandles).toBe(true);
});

test('a GEM buffer outside the area does not count', () => {
  const { held } = read(PRINTED, { area: { ...AREA, pages: 0x68e00 - AREA.basePfn } });
  expect([held.compositor, held.exporter]).toEqual([5, undefined]);
});

test('without bufinfo, what only a mapping holds is not guessed', () => {
  const { held, cmaHeld } = read(PRINTED, { inodes: null });
  expect(held).toEqual({ ...HELD, mapper: undefined, texturer: undefined });
  expect(cmaHeld.limits).toEqual([expect.stringContaining('mount debugfs')]);
});

test("a dma-buf that two scans find in no process is its device's", () => {
  const inodes = [...MAPPED_OR_IMPORTED, 99];
  const first = PRINTED.slice(0, PRINTED.findIndex((line) => line.startsWith('end')) + 1);
  const once = read(first, { inodes });
  expect([once.cmaHeld.kernelBytes, once.report.attachedOrphans.sort()]).toEqual([0, [10, 99]]);
  expect(read(PRINTED, { inodes }).cmaHeld.kernelBytes).toBe(MIB);
});

test('references and buffers go when their lines do', () => {
  const { events, held } = read([...PRINTED, '-50dab4d', '-9169b25d', 'end 990000000 991000000 1']);
  expect([held.compositor, held.mapper]).toEqual([5, 2]);
  const last = events.slice(events.findLastIndex(({ type }) => type === 'cma.holders') + 1);
  expect(last.map(({ type, holder }) => holder ?? type).sort()).toEqual([
    'buffer.free',
    'compositor-126: handle 2',
    'mapper-103: mapping at 0xb6c64000',
  ]);
});

test('what the kernel would not show is said, and nobody is cleared', () => {
  const { events, cmaHeld } = read(['+1 no-handles 26 :', '+2 no-inodes 0 :', 'end 1 2 1']);
  expect(events.at(-1).limits).toEqual([
    expect.stringContaining('5.6'),
    expect.stringContaining('5.3'),
  ]);
  expect(cmaHeld).toBeUndefined();
});

test("the kernel's own buffers come from its log and from fbdev", () => {
  const text =
    '[ 0.2] DMA: preallocated 256 KiB pool for atomic coherent allocations\nexynosdrmfb\n4096\n1024,600';
  expect(parseBootBuffers(text).map(({ pages }) => pages)).toEqual([64, 600]);
  expect(parseBootBuffers('simple\n4096\n1024,600')).toEqual([]);
});

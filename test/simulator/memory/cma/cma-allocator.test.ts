import { expect, test } from 'vitest';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { bootCmaAreas } from '#simulator/memory/cma/boot-areas';
import { readProjectFile, shippedProfile, shippedWorkload, simulate } from '../../support';

test('a run starts with each area, its boot-time owners and a reading', () => {
  const runs = [
    { page: 0, pages: 64, owner: 'atomic pool' },
    { page: 64, pages: 16, owner: 'G2D command lists' },
  ];
  expect(simulate([]).events).toMatchObject([
    { type: 'cma.area', timeUs: 0, area: 'reserved', basePfn: 0x7b400, pages: 8192 },
    { type: 'cma.snapshot', runs },
    { type: 'cma.usage', usedPages: 80, lentPages: 0, idlePages: 8112, largestFreePages: 8112 },
    { type: 'run.end', outcome: 'done' },
  ]);
});

test.each([
  ['3.7', ['alloc_contig_range test_pages_isolated(7bb00, 7c700) failed']],
  [
    '4.19',
    [
      'alloc_contig_range: [7bb00, 7c700) PFNs busy',
      'cma: cma_alloc: alloc failed, req-size: 3072 pages, ret: -16',
    ],
  ],
  ['6.1', ['cma: cma_alloc: reserved: alloc failed, req-size: 3072 pages, ret: -16']],
])('kernel %s reports a busy request in its own words', (version, expected) => {
  const profile = shippedProfile(undefined, { kernel: { version } });
  const { log } = simulate(shippedWorkload('pinned-pages'), profile);
  const firstOfEach = [/^alloc_contig/, /^cma:/].map((form) => log.find((line) => form.test(line)));
  expect(firstOfEach.filter(Boolean)).toEqual(expected);
  expect(log.at(-1)).toContain('*ERROR* failed to allocate buffer.');
});

test('a request for more than the area fails without a line from CMA', () => {
  const { steps, log } = simulate([{ op: 'heap.alloc', bytes: '33M' }]);
  expect([steps[0].error, log]).toEqual(['ENOMEM', []]);
});

test('under cma=128M, recorded demand lands on the page frames that the real kernel chose', () => {
  const [{ area }] = bootCmaAreas(withCmaBytes(shippedProfile(), 128 << 20));
  const trace = readProjectFile('test/fixtures/kernel-answers/video-churn.ftrace.txt');
  const records = trace.matchAll(
    /cma_(?:alloc_finish|release):.*pfn=(\w+).*count=(\d+)(?: align=(\d+))?/g,
  );
  const real = [];
  const simulated = [];
  for (const [, pfn, pages, alignOrder] of records) {
    if (alignOrder === undefined) {
      area.release(Number(pfn) - area.basePfn, Number(pages));
    } else {
      real.push(Number(pfn));
      simulated.push(area.basePfn + area.allocate(Number(pages), Number(alignOrder)).page);
    }
  }
  expect(real).toHaveLength(160);
  expect(simulated).toEqual(real);
});

import { expect, test } from 'vitest';
import { parse } from '#test/core/reading/support';
import { made } from '#test/support/events';
import { findingsOf, findingsOfLog, verdicts } from './support';

const FRAMES = [
  'post_alloc_hook',
  '__alloc_pages',
  'kmalloc_order',
  'acme_ring_init',
  'acme_probe',
];
const stack = (names, before = ' ') => [...names.map((name) => `${before}${name}+0x1c/0x80`), ''];

test.each([
  [
    '4.1',
    'mask 0x2000d0',
    'PFN 439296 Block 429 type 4 Fallback Flags             ',
    ' [<c01d2f10>] ',
  ],
  [
    '4.19',
    'mask 0x6000c0(GFP_KERNEL)',
    'PFN 439296 type Unmovable Block 429 type CMA Flags 0x0()',
    ' ',
  ],
  [
    '5.15',
    'mask 0xcc0(GFP_KERNEL), pid 1, ts 9 ns, free_ts 0 ns',
    'PFN 439296 type Unmovable Block 429 type CMA Flags 0x0(zone=0)',
    ' ',
  ],
  [
    '6.12',
    'mask 0xcc0(GFP_KERNEL), pid 1, tgid 1 (init), ts 9 ns',
    'PFN 0x6b400 type Unmovable Block 429 type CMA Flags 0x40(head|zone=0)',
    ' ',
  ],
])("Linux %s's dump names the code that has unmovable pages in CMA", (_, mask, place, before) => {
  const record = [`Page allocated via order 2, ${mask}`, place, ...stack(FRAMES, before)];
  expect(findingsOfLog(...record, ...record)).toMatchObject([
    {
      kind: 'cma.unmovable',
      subject: 'acme_ring_init',
      title: 'acme_ring_init took 32 KiB of unmovable memory inside CMA',
      evidence: [{ line: 1, text: expect.stringContaining('in acme_ring_init < acme_probe') }],
    },
  ]);
});

const record = (mask, name, block, frames) => [
  `Page allocated via order 0, mask ${mask}, pid 7, tgid 7 (${name}), ts 9 ns`,
  `PFN 0x6b400 type Movable Block 429 type ${block} Flags 0x0(zone=0)`,
  ...stack(frames),
];
const OUTSIDE = record('0xcc0(GFP_KERNEL)', 'init', 'Unmovable', FRAMES);
const BUFFER = record('0xcc0(GFP_KERNEL)', 'init', 'CMA', [
  'alloc_contig_range',
  'cma_alloc',
  'fb_probe',
]);
const MOVABLE = record('0x140cca(GFP_HIGHUSER_MOVABLE|__GFP_COMP)', 'web (2)', 'CMA', [
  'handle_mm_fault',
]);

test("CMA's own buffers, movable pages and pages elsewhere are no problem", () => {
  const findings = findingsOfLog(...OUTSIDE, ...BUFFER, ...MOVABLE, ...MOVABLE);
  expect(verdicts(findings)).toEqual(['info memory.page-owner certain']);
  expect(findings[0].title).toBe(
    'page_owner lists 4 KiB of buffers and 8 KiB of movable pages in CMA',
  );
  expect(findings[0].evidence.map(({ text }) => text)).toEqual([
    '8 KiB, allocated by web (2)-7 in handle_mm_fault',
    '4 KiB, allocated by init-7 in fb_probe',
  ]);
  expect(findingsOfLog(...OUTSIDE)).toMatchObject([{ title: 'page_owner lists no pages in CMA' }]);
});

test('a dump names who allocated the page at which a traced request stopped', () => {
  const failure = made.alloc(0, null, 512, { error: 'EBUSY', stuckPfns: [0x6b400] });
  expect(findingsOf([failure, ...parse(MOVABLE)])).toMatchObject([
    { kind: 'cma.pinned' },
    { kind: 'cma.unmovable', subject: 'web (2)' },
  ]);
});

test.each([
  ['migration failure', ['camerad']],
  ['nonzero _refcount', []],
])('a logged record of a page that was dumped for "%s"', (reason, subjects) => {
  const lines = [
    `page dumped because: ${reason}`,
    'page_owner tracks the page as allocated',
    'page last allocated via order 0, migratetype Movable, gfp_mask 0x140dca(GFP_HIGHUSER_MOVABLE), pid 88, tgid 88 (camerad), ts 5, free_ts 4',
    ' handle_mm_fault+0x4c/0x900',
    'page last free pid 3 tgid 3 stack trace:',
    ' exit_mmap+0x10/0x90',
  ];
  const findings = findingsOfLog(...lines.map((line) => `[   50.000000] ${line}`));
  const named = findings.filter(({ kind }) => kind === 'cma.unmovable');
  expect(named.map(({ subject }) => subject)).toEqual(subjects);
  expect(JSON.stringify(named)).not.toContain('exit_mmap');
});

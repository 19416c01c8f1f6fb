import { expect, test } from 'vitest';
import { made } from '#test/support/events';
import { findingsOf, findingsOfLog, kinds, verdicts } from './support';

const failed = (pages, ret, name = 'cma_alloc') =>
  `[   50.000000] cma: ${name}: reserved: alloc failed, req-size: ${pages} pages, ret: ${ret}`;
const free = (runs) => `[   50.000100] cma: number of available pages: ${runs} total pages`;
const BUSY = '[   49.990000] alloc_contig_range: [7b500, 7bce9) PFNs busy';
const COMPLAINT = '[   50.000200] s5p-mfc 13400000.codec: dma alloc of size 8294400 failed';

test.each([
  [
    'too little free',
    [failed(2025, -12), free('900@100=> 900 free of 8192')],
    'error cma.too-small certain',
  ],
  [
    'short holes',
    [failed(2025, -12), free('1500@256+1500@4096=> 3000 free of 8192')],
    'error cma.fragmented certain',
  ],
  [
    'an unaligned hole',
    [failed(2025, -12), free('2100@10=> 2100 free of 8192')],
    'error cma.misaligned certain',
  ],
  [
    'a hole that would not clear',
    [failed(2025, -16), free('4000@256=> 4000 free of 8192')],
    'error cma.pinned certain',
  ],
  ['EBUSY alone', [failed(2025, -16)], 'error cma.pinned likely'],
  [
    'EBUSY from a recent kernel',
    [failed(2025, -16, '__cma_alloc')],
    'error cma.unexplained possible',
  ],
  ['EBUSY after retries', [BUSY, failed(2025, -16, '__cma_alloc')], 'error cma.pinned likely'],
  [
    'EBUSY with no hole',
    [failed(2025, -16, '__cma_alloc'), free('1500@256+1500@4096=> 3000 free of 8192')],
    'error cma.fragmented certain',
  ],
  ['ENOMEM alone', [failed(2025, -12), COMPLAINT], 'error cma.no-room likely'],
  ['a small request that nobody misses', [failed(300, -12)], 'warning cma.no-room likely'],
  [
    'a small request of a dma-buf heap',
    [failed(300, -12), '[   50.000300]  __cma_alloc from cma_heap_allocate+0x12c/0x340'],
    'error cma.no-room likely',
  ],
  ['a killed process', [failed(2025, -4)], 'info cma.interrupted certain'],
  ['retries alone', [BUSY, BUSY], 'info cma.retries likely'],
  ["a driver's complaint alone", [COMPLAINT], 'error memory.dma-failed possible'],
  [
    'a failed reservation',
    ['[    0.000000] cma: Failed to reserve 512 MiB'],
    'error cma.not-reserved certain',
  ],
])('a log with %s', (_, lines, verdict) => {
  expect(verdicts(findingsOfLog(...lines))).toEqual([verdict]);
});

test('a log that cannot tell says what to enable, and quotes a wrapped line whole', () => {
  const [start, end] = failed(2025, -12).split(/ (?=pages)/);
  const [finding] = findingsOfLog(start, end);
  expect(finding.actions.join()).toContain('CONFIG_CMA_DEBUG');
  expect(finding.evidence).toEqual([
    { line: 1, timeUs: 50e6, text: expect.stringMatching(/ret: -12$/) },
  ]);
});

test('a storm is one finding, and what was not examined is said', () => {
  const findings = findingsOfLog(...Array(1200).fill(failed(2025, -12)));
  expect(findings.map(({ title }) => title)).toEqual([
    expect.stringContaining('(1,000 times)'),
    expect.stringContaining('200 later'),
  ]);
});

const HOLES = [
  made.area(),
  made.snapshot(),
  made.alloc(1, 0x1000 + 300, 100, { owner: 'cursor' }),
  made.alloc(2, 0x1000 + 600, 200, { owner: 'video' }),
];

test('the buffer that is cheapest to free is named, and the log does not count again', () => {
  const echo = made.alloc(4, null, 500, { alignOrder: null });
  const [finding, ...others] = findingsOf([...HOLES, made.alloc(3, null, 500), echo]);
  expect(others).toEqual([]);
  expect(finding.title).toBe('CMA is fragmented: 2.83 MiB free, but no hole for 1.95 MiB');
  expect(finding.evidence[1].text).toMatch(/: cursor \(400 KiB at 0x112c000\)$/);
});

test('a gap takes the certainty away', () => {
  const gap = { type: 'gap', timeUs: 3, reason: 'overrun', durationUs: 1, lostEvents: 9 };
  const findings = findingsOf([...HOLES, gap, made.alloc(4, null, 350, { fellBack: false })]);
  expect(findings.find(({ kind }) => kind.startsWith('cma')).confidence).toBe('likely');
  expect(kinds(findings)).toContain('data.gap');
});

test('a step that succeeds though CMA refused it has fallen back', () => {
  const step = made.step(5, { bytes: 500 * 4096, durationUs: 3 });
  expect(verdicts(findingsOf([...HOLES, made.alloc(3, null, 500), step]))).toEqual([
    'info cma.fell-back certain',
  ]);
});

test.each([
  ['reserved', 'error', /heap, which never falls back/],
  ['system', 'warning', /may have been served from ordinary pages/],
])('a small failure among dma-bufs of the %s heap has the severity %s', (kind, severity, words) => {
  const buffer = { type: 'buffer.create', timeUs: 4, buffer: 1, label: 'dma-buf 7', kind };
  const failure = made.alloc(3, null, 500);
  const [finding] = findingsOf([...HOLES, failure, { ...buffer, bytes: 4096, pfn: null }]);
  expect(finding).toMatchObject({ severity, explanation: expect.stringMatching(words) });
});

test("a title does not lend the first request's size to the others", () => {
  const titleOf = (...sizes) => {
    const failures = sizes.map((pages, at) => made.alloc(3 + at, null, pages, { fellBack: true }));
    return findingsOf([...HOLES, ...failures])[0].title;
  };
  const served = 'CMA refused 2 MiB, but ordinary pages served it';
  expect(titleOf(512, 512)).toBe(`${served} (2 times)`);
  expect(titleOf(512, 600)).toBe(`${served} (the first of 2 requests)`);
});

test('a later attempt that succeeds is no fall-back of the one that failed', () => {
  const steps = [made.step(3, { error: 'ENOMEM' }), made.step(9, { bytes: 500 * 4096 })];
  expect(verdicts(findingsOf([...HOLES, made.alloc(3, null, 500), ...steps]))).toEqual([
    'error cma.fragmented certain',
  ]);
});

test("a driver's message that is understood only with its wrapped end is quoted whole", () => {
  const start = 'exynos-fimc 11800000.fimc-capture: dma alloc of size';
  const [{ evidence }] = findingsOfLog(`[   88.100900] ${start}`, '7372800 failed');
  expect(evidence[0].text).toBe(`${start} 7372800 failed`);
});

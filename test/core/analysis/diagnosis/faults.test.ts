import { describe, expect, test } from 'vitest';
import { TraceParser } from '#core/reading/trace-parser';
import { parse } from '#test/core/reading/support';
import { kernelStart } from '#test/core/analysis/boot/boot-logs';
import { made } from '#test/support/events';
import { findingsOf, findingsOfLog, kinds, verdicts } from './support';

const TEXTURE = made.map(0, 0x100000, 0x4000, 'texture');
const NEXT = made.map(0, 0x104000, 0x4000, 'next');

test.each([
  ['null', [TEXTURE, made.fault(1, 0)], 'fault.null certain', 'null address'],
  ["0, which may have been lima's first buffer", [made.fault(1, 0)], 'fault.null possible', 'null'],
  [
    'freed',
    [TEXTURE, made.unmap(1, 0x100000, 0x4000), made.fault(2, 0x101000)],
    'fault.use-after-free certain',
    'texture',
  ],
  ['just past a buffer', [TEXTURE, made.fault(1, 0x104000)], 'fault.overrun likely', 'texture'],
  [
    'past a buffer, where another lay long ago',
    [TEXTURE, NEXT, made.unmap(1, 0x104000, 0x4000), made.fault(9e6, 0x104000)],
    'fault.overrun likely',
    'texture',
  ],
  [
    'past a new buffer, and within the larger one that it has just replaced',
    [
      TEXTURE,
      made.unmap(1, 0x100000, 0x4000),
      made.map(2, 0x100000, 0x1000, 'small'),
      made.fault(3, 0x101000),
    ],
    'fault.overrun possible',
    'small',
  ],
  [
    'read-only',
    [{ ...TEXTURE, writable: false }, made.fault(1, 0x100010, { access: 'write' })],
    'fault.permission certain',
    'texture',
  ],
  [
    'far from any buffer',
    [TEXTURE, made.fault(1, 0x900000)],
    'fault.unmapped possible',
    '0x900000',
  ],
])('an address that is %s', (_, events, verdict, name) => {
  const findings = findingsOf(events);
  expect(verdicts(findings)).toEqual([`error ${verdict}`]);
  expect(findings[0].title).toContain(name);
});

test("lima's direction is not given as a fact, and a timeout after a fault follows from it", () => {
  const findings = findingsOfLog(
    '[   70.000000] lima 13000000.gpu: mmu page fault at 0x480000 from bus id 0 of type read on ppmmu0',
    '[   70.500000] [drm:lima_sched_timedout_job] *ERROR* lima job timeout',
  );
  expect(verdicts(findings)).toEqual([
    'error fault.unmapped possible',
    'warning gpu.timeout likely',
  ]);
  expect(findings[0].explanation).toContain('may be a write');
});

function displayFault(seconds) {
  return [
    'exynos-sysmmu 11e20000.sysmmu: PAGE FAULT occurred at 0x67200100 (page table base: 0x6e2dc000)',
    'kernel BUG at drivers/iommu/exynos-iommu.c:450!',
    'Kernel panic - not syncing: Fatal exception in interrupt',
  ].map((text) => `[${seconds}.000000] ${text}`);
}

test('a display that faults at boot was left running, and its panic is no second finding', () => {
  const findings = findingsOfLog(...kernelStart(), ...displayFault(2));
  expect(verdicts(findings)).toEqual(['error fault.boot-loader-display likely']);
  expect(findings[0].title).toContain('11c00000.fimd');
  expect(findings[0].evidence.map(({ line }) => line)).toEqual([6, 7, 8]);
});

test('the same fault an hour into an excerpt is not blamed on the boot loader', () => {
  const findings = findingsOfLog(...kernelStart(), ...displayFault(3600));
  expect(kinds(findings)).toEqual(['fault.unmapped']);
  expect(findings[0].actions.join()).toContain('iommu:map');
});

describe('among processes that all count from 0', () => {
  const OTHER = { ...made.map(0, 0x104000, 0x4000, 'photo'), space: 'other' };
  const FREED = [TEXTURE, OTHER, { ...made.unmap(1, 0x104000, 0x4000), space: 'other' }];

  test.each([
    ['app', 'fault.overrun likely', 'texture'],
    ['other', 'fault.use-after-free certain', 'photo'],
    ['unfollowed', 'fault.unmapped possible', 'nothing is mapped'],
    [null, 'fault.use-after-free possible', 'photo'],
  ])('a fault of %s', (space, verdict, name) => {
    const findings = findingsOf([...FREED, made.fault(2, 0x104000, { space })]);
    expect(verdicts(findings)).toEqual([`error ${verdict}`]);
    expect(findings[0].title).toContain(name);
    expect(findings[0].explanation.includes('not known whose job')).toBe(space === null);
  });

  test('a fault that arrives after its program has exited is judged by its own time', () => {
    const findings = findingsOf([
      TEXTURE,
      made.unmap(9, 0x100000, 0x4000),
      made.fault(5, 0x104000),
    ]);
    expect(verdicts(findings)).toEqual(['error fault.overrun likely']);
    expect(findings[0].explanation).toContain('mapped 5 µs before the fault, and still mapped');
  });

  test('where mappings were not followed, the finding says what would follow them', () => {
    const source = {
      type: 'source',
      timeUs: 0,
      source: 'gpu-mappings',
      present: false,
      detail: 'Be root',
    };
    expect(findingsOf([source, made.fault(1, 0x5000)])[0].actions).toEqual(['Be root.']);
  });
});

describe('behind a System MMU', () => {
  const findingsOfTrace = (...lines) =>
    findingsOf(parse(lines, (onEvent) => new TraceParser(onEvent)));
  const hex = (value) => `0x${value.toString(16).padStart(16, '0')}`;
  const at = (task, ms, text) => `${task} [000] ..... ${(100 + ms / 1000).toFixed(6)}: ${text}`;
  const map = (task, ms, iova, size) =>
    at(task, ms, `map: IOMMU: iova=${hex(iova)} paddr=${hex(0x50000000 + 2 * iova)} size=${size}`);
  const unmap = (task, ms, iova, size) =>
    at(task, ms, `unmap: IOMMU: iova=${hex(iova)} size=${size} unmapped_size=${size}`);
  const fault = (ms, device, iova) =>
    at('<idle>-0', ms, `io_page_fault: IOMMU:driver ${device} iova=${hex(iova)} flags=0x0000`);
  const PIECES = [
    map('Xorg-4', 0, 0x20100000, 0x200000),
    map('gst-9', 0.1, 0x20600000, 0x1000),
    map('Xorg-4', 0.2, 0x20300000, 0x4f000),
    map('Xorg-4', 0.3, 0x2034f000, 0x1000),
  ];

  test('the pieces of a scattered buffer are one buffer', () => {
    const [overrun] = findingsOfTrace(...PIECES, fault(50, '11c00000.fimd', 0x20350000));
    expect(overrun.explanation).toContain('first byte after that buffer of 2.31 MiB');
    const freed = [
      unmap('Xorg-4', 40, 0x20100000, 0x250000),
      fault(50, '11c00000.fimd', 0x2034f000),
    ];
    expect(findingsOfTrace(...PIECES, ...freed)[0].title).toContain(
      '0x20100000 after it was freed',
    );
  });

  test.each([
    ['another task', map('gst-9', 0.4, 0x20350000, 0x1000)],
    ['a later moment', map('Xorg-4', 30, 0x20350000, 0x1000)],
  ])('a neighbour from %s is a buffer of its own', (_, neighbour) => {
    const [overrun] = findingsOfTrace(...PIECES, neighbour, fault(50, '11c00000.fimd', 0x20351000));
    expect(overrun.explanation).toContain('that buffer of 4 KiB');
  });

  test.each([
    ['11c00000.fimd', 'certain'],
    ['12800000.g2d', 'likely'],
    ['11840000.jpeg-codec', 'possible'],
  ])('that address 0 of %s is a null address is %s', (device, confidence) => {
    expect(verdicts(findingsOfTrace(fault(0, device, 0)))).toEqual([
      `error fault.null ${confidence}`,
    ]);
  });

  test("a display's null address is not taken for another device's first buffer", () => {
    const findings = findingsOfTrace(map('gst-9', 0, 0, 0x1000), fault(9, '11c00000.fimd', 0));
    expect(verdicts(findings)).toEqual(['error fault.null certain']);
  });

  test.each([
    ['freed', [unmap('camera-5', 90, 0, 0x200000)]],
    ['still mapped', []],
  ])("a JPEG overrun is not blamed on FIMC's buffer there, %s", (_, after) => {
    const buffers = [map('jpeg-9', 0, 0, 0x80000), map('camera-5', 30, 0, 0x200000)];
    const findings = findingsOfTrace(
      ...buffers,
      ...after,
      fault(99, '11840000.jpeg-codec', 0x80000),
    );
    expect(verdicts(findings)).toEqual(['error fault.overrun possible']);
    expect(findings[0].explanation).toMatch(/buffer of 512 KiB.*may be another device's/);
  });
});

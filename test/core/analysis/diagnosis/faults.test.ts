import { expect, test } from 'vitest';
import { kernelStart } from '#test/core/analysis/boot/boot-logs';
import { made } from '#test/support/events';
import { findingsOf, findingsOfLog, kinds, verdicts } from './support';

const TEXTURE = made.map(0, 0x100000, 0x4000, 'texture');
const NEXT = made.map(0, 0x104000, 0x4000, 'next');

test.each([
  ['null', [made.fault(1, 0)], 'fault.null certain', 'null address'],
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

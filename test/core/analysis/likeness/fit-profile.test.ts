import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitProfile, heldPagesOnly } from '#core/analysis/likeness/fit-profile';
import { traitsOf } from '#core/analysis/likeness/traits';
import { MIB } from '#core/base/units';
import { withOverrides } from '#core/formats/profile/overrides';
import { parseProfile } from '#core/formats/profile/parse';
import { shippedProfile, simulate } from '#test/simulator/support';

const QEMU = shippedProfile();
const HELD = [
  { page: 0, pages: 66 },
  { page: 80, pages: 16 },
];
const AREA = { name: 'reserved', basePfn: 0x6b400, pages: 8192 };
const GPU_BOARD = {
  compatible: QEMU.compatible,
  kernel: '6.12.121',
  commandLine: 'mem=768M',
  ram: { base: 0x40000000, bytes: 724 * MIB },
  cmaAreas: [{ ...AREA, held: HELD }],
  gpu: { driver: 'lima', ppCount: 2 },
  systemMmu: true,
};

const create = (bytes) => ({ op: 'gem.create', client: 'app', bytes });
const originsOf = (traits) => Object.fromEntries(traits.map(({ name, origin }) => [name, origin]));

test('what a board reports replaces the profile, and the rest stays', () => {
  expect(fitProfile(QEMU, GPU_BOARD)).toMatchObject({
    kernel: { version: '6.12.121' },
    memory: { bytes: 768 * MIB, carveouts: [{ base: 0x6dc00000 }, { base: 0x6d400000 }] },
    gpu: { driver: 'lima', ppCount: 2, clocksMhz: [160, 267] },
    drmDevices: ['exynos', 'vgem', 'lima'],
    systemMmu: true,
    g2d: QEMU.g2d,
    timing: QEMU.timing,
  });
  expect(fitProfile(QEMU, {})).toEqual(QEMU);
});

test('a device that the board lacks goes, though the profile has it', () => {
  const report = { gpu: 'absent', g2d: 'absent', display: 'absent', heaps: [], cmaAreas: [] };
  expect(fitProfile(shippedProfile('odroid-u3'), report)).toMatchObject({
    gpu: null,
    g2d: null,
    display: null,
    heaps: [],
    drmDevices: ['exynos', 'vgem'],
    cma: { areas: [{ bytes: 0 }] },
  });
});

test('requests fill the holes between the pages that the board held', () => {
  const { steps, of } = simulate(['8K', '64K'].map(create), fitProfile(QEMU, GPU_BOARD));
  expect(steps).toMatchObject([
    { cmaPage: 66, cmaUsedPages: 84 },
    { cmaPage: 96, cmaUsedPages: 100 },
  ]);
  const owners = of('cma.snapshot')[0].runs.map(({ owner }) => owner);
  expect(owners).toEqual(['atomic pool', 'held at the start', 'held at the start']);
});

test("pages that are just as the profile foresaw keep their owners' names", () => {
  const profile = fitProfile(QEMU, { cmaAreas: [{ ...AREA, held: [{ page: 0, pages: 80 }] }] });
  expect(simulate([], profile).of('cma.snapshot')).toEqual(simulate([]).of('cma.snapshot'));
});

test('held pages that overlap, or lie beyond a smaller area, count once or not at all', () => {
  const held = [...HELD, { page: 60, pages: 10 }, { page: 1020, pages: 5000 }];
  const fitted = fitProfile(QEMU, { cmaAreas: [{ ...AREA, held }] });
  const { steps } = simulate([{ op: 'wait', ms: 1 }], withOverrides(fitted, { cmaBytes: 4 * MIB }));
  expect(steps[0].cmaUsedPages).toBe(70 + 16 + 4);
});

test('a board booted with cma=0 gets its heap back along with an area', () => {
  const fitted = fitProfile(QEMU, { cmaAreas: [], heaps: ['system'] });
  const errorOn = (profile) =>
    simulate([{ op: 'heap.alloc', bytes: '1M' }], profile).steps[0].error;
  expect(errorOn(fitted)).toBe('ENOENT');
  expect(errorOn(withOverrides(fitted, { cmaBytes: 16 * MIB }))).toBeNull();
});

test('each trait says whether it was detected, assumed or chosen', () => {
  const overrides = { gpuMhz: 400 };
  const profile = withOverrides(fitProfile(QEMU, GPU_BOARD), overrides);
  expect(originsOf(traitsOf(profile, GPU_BOARD, overrides))).toMatchObject({
    Kernel: 'detected',
    'CMA held at the start': 'detected',
    'Pixel processors': 'detected',
    'GPU clocks': 'chosen',
    'G2D route': 'assumed',
    Timings: 'assumed',
  });
  expect(new Set(Object.values(originsOf(traitsOf(QEMU, {}))))).toEqual(new Set(['assumed']));
});

test('counters give the number of held pages, and their places are said to be assumed', () => {
  const report = { cmaAreas: [{ ...AREA, heldPages: 99 }] };
  const profile = fitProfile(QEMU, report);
  expect(simulate([{ op: 'wait', ms: 1 }], profile).steps[0].cmaUsedPages).toBe(99);
  expect(originsOf(traitsOf(profile, report))['Places of those pages']).toBe('assumed');
});

test("a profile of the user's takes the held pages of its own board only", () => {
  expect(heldPagesOnly(QEMU, GPU_BOARD)).toEqual({ cmaAreas: GPU_BOARD.cmaAreas });
  expect(heldPagesOnly(withOverrides(QEMU, { cmaBytes: 64 * MIB }), GPU_BOARD)).toBeNull();
  expect(heldPagesOnly({ ...QEMU, compatible: ['another,board'] }, GPU_BOARD)).toBeNull();
});

test('any board gives a profile that can be saved, loaded and simulated', () => {
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const anyNumber = maybe(fc.integer({ min: 1, max: 100_000 }));
  const board = fc.record({
    soc: maybe(fc.constantFrom('exynos4412', 'samsung,exynos5800')),
    kernel: fc.constantFrom('3.7.0', '4.19.1', '6.12.3', 'odd'),
    base: fc.constantFrom(0, 0x40000000, 0x80000000),
    ramMib: fc.integer({ min: 400, max: 8192 }),
    cmaMib: fc.integer({ min: 1, max: 256 }),
    cmaAtMib: fc.option(fc.integer({ min: 40, max: 140 })),
    heaps: maybe(fc.subarray(['system', 'linux,cma', 'reserved'])),
    cmaMaxAlignOrder: anyNumber,
    gpu: maybe(fc.record({ driver: fc.constantFrom('lima', 'vendor'), ppCount: anyNumber })),
    display: maybe(fc.record({ controller: fc.constant('mixer'), width: anyNumber })),
  });
  const profiles = ['origen-linaro-3.7', 'odroid-u3', 'qemu-exynos4210'].map((id) =>
    shippedProfile(id),
  );
  fc.assert(
    fc.property(board, fc.constantFrom(...profiles), (facts, nearest) => {
      const { base, ramMib, cmaMib, cmaAtMib, ...report } = facts;
      const basePfn = cmaAtMib === null ? null : (base + cmaAtMib * MIB) / 4096;
      const cmaAreas = [{ name: 'linux,cma', basePfn, pages: cmaMib * 256, held: HELD }];
      const ram = { base, bytes: ramMib * MIB };
      const profile = fitProfile(nearest, { ...report, ram, cmaAreas });
      expect(parseProfile(JSON.stringify(profile))).toEqual(profile);
      expect(simulate([{ op: 'wait', ms: 1 }], profile).steps[0].cmaUsedPages).toBe(82);
    }),
    { numRuns: 60 },
  );
});

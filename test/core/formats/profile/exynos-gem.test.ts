import { expect, test } from 'vitest';
import { gemCmaPages } from '#core/formats/profile/exynos-gem';
import { shippedProfile, simulate } from '#test/simulator/support';

test.each([
  ['6.1', false, 4096, true, 0],
  ['6.1', false, 8192, false, 2],
  ['6.1', true, 4096, true, 1],
  ['6.1', true, 8192, false, 0],
  ['6.12.119', false, 4096, true, 0],
  ['6.12.120', false, 4096, true, 1],
  ['7.4', false, 4096, true, 1],
  ['5.10', false, 4096, true, 1],
  ['3.7', false, 8192, false, 0],
  ['3.7', false, 70_000, true, 32],
  ['3.7', false, 1_100_000, true, 512],
])(
  'Linux %s, System MMU %s: %d bytes, contiguous %s, ask CMA for %d pages',
  (release, systemMmu, bytes, contiguous, pages) => {
    expect(gemCmaPages({ release, systemMmu }, bytes, contiguous)).toBe(pages);

    const profile = shippedProfile('qemu-exynos4210', { kernel: { version: release }, systemMmu });
    const { of } = simulate([{ op: 'gem.create', client: 'app', bytes, contiguous }], profile);
    expect(of('cma.alloc')[0]?.pages ?? 0).toBe(pages);
  },
);

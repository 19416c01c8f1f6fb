import { expect, test } from 'vitest';
import { EXYNOS_DRM_ADDRESSES } from '#core/capture/mmu/device-addresses';
import { IovaAllocator, PRIVATE_IOVA_RANGE } from '#simulator/media/sysmmu/iova-allocator';
import { simulate } from '../../support';
import { withKernel } from '../support';

const allocatorOf = (version, range = EXYNOS_DRM_ADDRESSES) =>
  new IovaAllocator(withKernel('odroid-u3', version), range);

test.each([
  ['6.1', 0x20100000],
  ['3.6', 0x20400000],
])('%s aligns a 3 MiB range to %d', (version, address) => {
  const allocator = allocatorOf(version);
  expect([allocator.allocate(1), allocator.allocate(768)]).toEqual([0x20000000, address]);
});

test('ranges touch, and a freed one is used again at once', () => {
  const allocator = allocatorOf('6.1');
  expect([allocator.allocate(4), allocator.allocate(4)]).toEqual([0x20000000, 0x20004000]);
  allocator.release(0x20000000, 4);
  expect(allocator.allocate(2)).toBe(0x20000000);
});

test('no range spans two bitmaps, and there are eight', () => {
  const allocator = allocatorOf('6.1');
  expect(allocator.allocate(32769)).toBeNull();
  const addresses = Array.from({ length: 9 }, () => allocator.allocate(20000));
  expect(addresses.slice(-2)).toEqual([0x58000000, null]);
});

test('a GEM object that gets no addresses is refused, and its pages go back', () => {
  const create = { op: 'gem.create', client: 'app', bytes: '129M', contiguous: false };
  const { steps, of } = simulate([create], withKernel('odroid-u3', '6.1'));
  expect(steps[0].error).toBe('ENOMEM');
  expect(of('buffer.free')).toHaveLength(1);
});

test('a master outside Exynos DRM counts from 0', () => {
  const allocator = allocatorOf('6.1.0', PRIVATE_IOVA_RANGE);
  expect([allocator.allocate(3), allocator.allocate(1)]).toEqual([0, 0x3000]);
  allocator.release(0, 3);
  expect(allocator.allocate(2)).toBe(0);
});

import { expect, test, vi } from 'vitest';
import { bootBoard, shippedProfile, simulate } from '../../support';

const MIB = 1 << 20;
const fromHeap = (heap, bytes) => bootBoard().board.memory.heaps.allocate(heap, bytes, 'b');
const sizesOf = (list) => list.map(({ bytes }) => bytes);

test('an attachment or a device keeps the memory until it lets go', () => {
  const dmaBuf = fromHeap('cma', MIB);
  const onFree = vi.fn();
  dmaBuf.buffer.onFree.listen(onFree);
  const attachment = dmaBuf.attach({ name: 'g2d' });
  const release = dmaBuf.buffer.hold('device', 'fimd');
  dmaBuf.put();
  expect(attachment.map('to-device')).toEqual([{ address: 0x7b500000, bytes: MIB }]);
  expect(() => attachment.detach()).toThrow('without unmapping');
  attachment.unmap();
  attachment.detach();
  expect(onFree).not.toHaveBeenCalled();
  release();
  expect(onFree).toHaveBeenCalledOnce();
  expect(release).toThrow('twice');
});

test('the system heap uses its largest chunks first', () => {
  const attachment = fromHeap('system', MIB + 65536 + 1).attach({ name: 'g2d' });
  expect(sizesOf(attachment.map('to-device')).sort((a, b) => b - a)).toEqual([MIB, 65536, 4096]);
});

test('a scatter list respects the constraints of its device', () => {
  const map = (heap, device) =>
    fromHeap(heap, 2 * MIB)
      .attach(device)
      .map('to-device');
  expect(sizesOf(map('cma', { maxSegmentBytes: 1.5 * MIB }))).toEqual([1.5 * MIB, MIB / 2]);
  expect(() => map('system', { maxSegments: 1 })).toThrow('EINVAL');
  expect(() => map('cma', { addressLimit: 0x50000000 })).toThrow('EIO');
});

test('a DRM exporter keeps the first mapping, and refuses another direction', () => {
  const { board } = bootBoard(undefined, [
    { op: 'gem.create', client: 'app', bytes: '1M', as: 'h' },
    { op: 'prime.export', handle: 'h', as: 'fd' },
  ]);
  const attachment = board.process.dmaBufOf('fd').attach({ name: 'codec' });
  expect(attachment.map('to-device')).toBe(attachment.map('to-device'));
  expect(() => attachment.map('from-device')).toThrow('EBUSY');
});

test("a heap over a device's area allocates there", () => {
  const profile = shippedProfile('origen-linaro-3.7', {
    heaps: [{ name: 'mfc', area: 'mfc-left' }],
  });
  const run = simulate([{ op: 'heap.alloc', heap: 'mfc', bytes: '1M' }], profile);
  expect(run.of('cma.alloc')).toMatchObject([{ area: 'mfc-left', pfn: 0x51000 }]);
  expect(run.steps).toMatchObject([{ cmaPage: null, cmaUsedPages: 64 + 3 * 1200 }]);
});

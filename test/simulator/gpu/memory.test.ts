import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '#core/base/errors';
import { BlockAllocator, DedicatedBuddyAllocator } from '#simulator/gpu/memory/allocators';
import { bootBoard, shippedProfile, simulate } from '../support';
import { alloc, carveout, DRIVERS, gpuProfile, scene, wait } from './support';

const REGION = { pfn: 0x50000, pages: 2048 };
const errorsOf = ({ steps }) => steps.map(({ error }) => error);
const free = (buffer) => ({ op: 'gpu.free', buffer });
const ump = (op, fields) => ({ op: `ump.${op}`, ...fields });

test('the OS allocator stops at its limit and says so, and never takes CMA', () => {
  const steps = [alloc('a', '6M'), alloc('b', '3M'), free('a'), free('a'), alloc('c', '8M')];
  const run = simulate(
    [...steps, alloc('d', '0')],
    gpuProfile('vendor', { memoryLimitBytes: '8M' }),
  );
  expect(errorsOf(run)).toEqual([null, 'ENOMEM', null, 'EINVAL', null, 'EINVAL']);
  expect(run.log).toEqual([
    'Mali: Out of memory. Mali memory allocated: 6144 kB Configured maximum OS memory usage: 8192 kB',
    'Mali: Memory allocate failed, could not allocate size 3072 kB.',
  ]);
  expect(run.of('cma.alloc')).toEqual([]);
});

test('the block allocator rounds up to 256 KiB, and joins scattered blocks', () => {
  const allocator = new BlockAllocator(REGION);
  const all = Array.from({ length: 32 }, () => allocator.allocate(1));
  expect([allocator.allocate(1), allocator.usedBytes]).toEqual([null, 8 << 20]);
  all[3].free();
  all[9].free();
  expect(allocator.allocate(100).segments).toEqual([
    { pfn: 0x50000 + 9 * 64, pages: 64 },
    { pfn: 0x50000 + 3 * 64, pages: 36 },
  ]);
});

test('the buddy allocator rounds up to a power of two, fragments and merges', () => {
  const allocator = new DedicatedBuddyAllocator(REGION);
  const [large, ...small] = [513, 1, 1, 1, 1].map((pages) => allocator.allocate(pages));
  expect([large.segments, allocator.allocate(1)]).toEqual([[{ pfn: 0x50000, pages: 513 }], null]);
  small[1].free();
  small[2].free();
  expect(allocator.allocate(512)).toBeNull();
  small[0].free();
  expect(allocator.allocate(512).segments[0].pfn).toBe(0x50400);
});

test('dedicated memory is the carve-out, which the profile must have', () => {
  const profile = gpuProfile('vendor', { allocator: 'block' }, carveout('mali'));
  const { board } = bootBoard(profile, [alloc('a', '4K')]);
  expect([...board.memory.buffers.live][0].segments).toEqual([{ pfn: 0x50000, pages: 1 }]);
  expect(board.gpu.readings).toMatchObject({ memoryBytes: 256 << 10, memoryLimitBytes: 8 << 20 });
  const without = () => bootBoard(gpuProfile('vendor', { allocator: 'block' }));
  expect(without).toThrow(UserError);
  expect(without).toThrow('add a region named "mali" to memory.carveouts');
});

test('a secure id lasts as long as any holder, and then goes to the next buffer', () => {
  const { steps } = simulate(
    [
      ump('alloc', { client: 'x', bytes: 1, as: 'a' }),
      ump('alloc', { client: 'x', bytes: '8K', as: 'b' }),
      { op: 'gpu.import', client: 'app', ump: 'a', as: 'mapped' },
      ump('release', { ump: 'a' }),
      ump('open', { client: 'y', secureId: 1, as: 'again' }),
      ump('release', { ump: 'again' }),
      free('mapped'),
      ump('open', { client: 'y', ump: 'a' }),
      ump('release', { ump: 'a' }),
      ump('alloc', { client: 'x', bytes: '1M' }),
      ump('open', { client: 'y', ump: 'a' }),
    ],
    gpuProfile('vendor', { ump: {} }),
  );
  const results = steps.map(({ error, handle }) => error ?? handle);
  expect(results).toEqual([1, 2, null, null, 1, null, null, 'EFAULT', 'EFAULT', 1, 1]);
  expect([steps[0].bytes, steps.at(-1).bytes]).toEqual([4096, 1 << 20]);
});

test.each([
  [{ backend: 'os', limitBytes: '1M' }, 256],
  [{ backend: 'dedicated' }, 32],
  [{ backend: 'os' }, 4095],
])('UMP with %j has room for %i single pages', (settings, room) => {
  const steps = [
    { op: 'repeat', times: room + 1, steps: [ump('alloc', { client: 'x', bytes: 1 })] },
  ];
  const run = simulate(steps, gpuProfile('vendor', { ump: settings }, carveout('ump')));
  expect(errorsOf(run).indexOf('ENOMEM')).toBe(room);
});

test('each ION heap has its own limit', () => {
  const ion = (heap, bytes) => ({ op: 'ion.alloc', heap, bytes });
  const steps = [
    ...[ion('system', '20M'), ion('system-contig', '4M'), ion('system-contig', '5M')],
    ...[ion('ion-video', '6M'), ion('ion-video', '3M'), ion('other', '4K')],
  ];
  const run = simulate(steps, gpuProfile('vendor', { ion: true }, carveout('ion-video')));
  expect(errorsOf(run)).toEqual([null, null, 'ENOMEM', null, 'ENOMEM', 'ENODEV']);
});

test('an import keeps a dma-buf alive, and is not counted as GPU memory', () => {
  const steps = [
    { op: 'heap.alloc', bytes: '1M', as: 'fd' },
    { op: 'gpu.import', client: 'app', fd: 'fd', as: 'a' },
    { op: 'fd.close', fd: 'fd' },
  ];
  const { board, of } = bootBoard(gpuProfile('lima'), steps);
  expect(of('mmu.map').at(-1)).toMatchObject({ mmu: 'mali', label: 'a', bytes: 1 << 20 });
  expect(of('buffer.free')).toEqual([]);
  expect(board.gpu.readings.clients).toMatchObject([{ ownBytes: 0, dmaBufBytes: 1 << 20 }]);
  const releases = simulate([...steps, free('a')], gpuProfile('lima')).of('cma.release');
  expect(releases).toMatchObject([{ pages: 256 }]);
});

test('steps are skipped, with the reason, where their device is missing', () => {
  const steps = [alloc('a', '1M'), scene({ as: 's' }), { op: 'gpu.wait', scene: 's' }, free('a')];
  for (const { skipped } of simulate(steps).steps) expect(skipped).toMatch(/QEMU.* has no GPU/);
  const sharing = [ump('alloc', { client: 'x', bytes: 1 }), { op: 'ion.alloc', bytes: 1 }];
  expect(simulate(sharing, shippedProfile('origen-mainline')).steps).toMatchObject([
    { skipped: expect.stringContaining('no UMP') },
    { skipped: expect.stringContaining('no ION') },
  ]);
});

test.each(DRIVERS)('%s: whatever a client does, closing gives everything back', (driver) => {
  const name = fc.constantFrom('a', 'b');
  const size = fc.constantFrom('0', '4K', '3M', '9M', '5G');
  const drawing = fc.record({
    textures: fc.array(fc.record({ buffer: name, bytes: size }), { maxLength: 2 }),
    churnBytes: size,
    heapBytes: size,
    background: fc.boolean(),
    vsync: fc.boolean(),
  });
  const step = fc.oneof(
    fc.tuple(name, size).map(([as, bytes]) => alloc(as, bytes)),
    name.map(free),
    drawing.map((fields) => scene({ ...fields, frames: 4, variation: 1 })),
    fc.nat(30).map(wait),
  );
  const close = { op: 'gpu.close', client: 'app' };
  const profile = gpuProfile(driver, { memoryLimitBytes: '16M', power: 'job-control' });
  const freeAtBoot = bootBoard(profile).board.memory.pages.freePages;
  const property = fc.property(fc.array(step, { size: 'medium', maxLength: 25 }), (steps) => {
    const { board, of } = bootBoard(profile, [alloc('a', '1M'), alloc('b', '1M'), ...steps, close]);
    expect(board.memory.pages.freePages).toBe(freeAtBoot);
    expect(board.memory.buffers.live.size).toBe(0);
    expect(of('mmu.unmap')).toHaveLength(of('mmu.map').length);
    expect(board.gpu.readings).toMatchObject({ memoryBytes: 0, clients: [] });
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

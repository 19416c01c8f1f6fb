import { expect, test } from 'vitest';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { bootBoard, shippedProfile, simulate } from '../../support';

const create = (bytes, more = {}) => ({ op: 'gem.create', client: 'app', bytes, ...more });
const errorsOf = ({ steps }) => steps.map(({ error }) => error);

test('on 6.1 a single page skips CMA, and up to 4 MiB falls back to ordinary pages', () => {
  const run = simulate([create('4K'), create('31M'), create('4M', { as: 'saved' }), create('5M')]);
  expect(errorsOf(run)).toEqual([null, null, null, 'ENOMEM']);
  expect(run.of('cma.alloc')).toMatchObject([
    { error: null },
    { owner: 'saved', error: 'ENOMEM', pfn: null, fellBack: true },
    { error: 'ENOMEM', fellBack: false },
  ]);
});

test.each([
  ['origen-linaro-3.7', '16M'],
  ['origen-mainline', '95M'],
])('%s has neither exception', (id, allTheRest) => {
  const run = simulate([create('4K'), create(allTheRest), create('1M')], shippedProfile(id));
  expect(run.steps[0].cmaPage).toBe(64);
  expect(errorsOf(run)).toEqual([null, null, 'ENOMEM']);
});

test('only a System MMU keeps dumb and non-contiguous buffers out of CMA', () => {
  const dumb = { op: 'dumb.create', client: 'app', width: 640, height: 480 };
  const steps = [dumb, create('1M', { contiguous: false })];
  expect(simulate(steps, shippedProfile('origen-mainline')).of('cma.alloc')).toEqual([]);
  expect(simulate(steps).of('cma.alloc')).toMatchObject([{ pages: 300 }, { pages: 256 }]);
});

test('3.7 rounds contiguous buffers up to 64 KiB and 1 MiB', () => {
  const run = simulate(
    ['5K', '65K', '1025K'].map((size) => create(size)),
    shippedProfile('origen-linaro-3.7'),
  );
  expect(run.of('cma.alloc').map(({ pages }) => pages)).toEqual([2, 32, 512]);
});

test('a device with an area of its own uses no other', () => {
  const { dma } = bootBoard(shippedProfile('origen-linaro-3.7')).board.memory;
  const request = { device: 's5p-mfc-l', pages: 5000, owner: 'codec' };
  expect(dma.allocate(request).segments).toEqual([{ pfn: 0x51000, pages: 5000 }]);
  expect(dma.allocate(request)).toBeNull();
});

test('with cma=0, small buffers still work and the CMA heap is gone', () => {
  const steps = [create('4M'), create('5M'), { op: 'heap.alloc', bytes: '4K' }];
  const run = simulate(steps, withCmaBytes(shippedProfile(), 0));
  expect(errorsOf(run)).toEqual([null, 'ENOMEM', 'ENOENT']);
  expect(run.steps[0].cmaUsedPages).toBeNull();
});

test('the atomic pool serves from its own pages, and 3.7 complains once when they run out', () => {
  const { board } = bootBoard(shippedProfile('origen-linaro-3.7'));
  const { dma, cma } = board.memory;
  const first = dma.atomicPool.allocate(40);
  expect(first.segments).toEqual([{ pfn: cma.defaultArea.basePfn, pages: 40 }]);
  expect([dma.atomicPool.allocate(40), dma.atomicPool.allocate(40)]).toEqual([null, null]);
  expect(board.log.lines).toHaveLength(2);
  first.free();
  expect(dma.atomicPool.allocate(64)).not.toBeNull();
  expect(cma.defaultArea.usedPages).toBe(64 + 3 * 1200);
});

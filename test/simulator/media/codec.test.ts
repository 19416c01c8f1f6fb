import { expect, test } from 'vitest';
import { shippedProfile, simulate } from '../support';

const start = (frameBuffers) => ({
  op: 'codec.start',
  width: 1920,
  height: 1080,
  frameBuffers,
  as: 'film',
});
const STOP = { op: 'codec.stop', stream: 'film' };

test('on 3.7 luma and chroma come from the two private CMA areas', () => {
  const { of } = simulate([start(1), STOP, STOP], shippedProfile('origen-linaro-3.7'));
  expect(of('cma.alloc').slice(-2)).toMatchObject([
    { area: 'mfc-right', owner: 'film luma 0', pages: 510 },
    { area: 'mfc-left', owner: 'film chroma 0', pages: 256 },
  ]);
  expect(of('cma.release')).toHaveLength(4);
});

test('the 8 MiB carve-out holds four luma planes, and a failed start frees all', () => {
  const profile = shippedProfile('origen-mainline', { systemMmu: false });
  const { steps, of } = simulate([start(5), start(4), STOP], profile);
  expect(steps.map(({ error }) => error)).toEqual(['ENOMEM', null, null]);
  expect(of('dma.failed')).toMatchObject([{ device: '13400000.codec' }]);
  expect(of('buffer.free')).toHaveLength(of('buffer.create').length);
  expect(of('cma.alloc')).toEqual([]);
});

test('behind a System MMU it maps ordinary pages in a space of its own', () => {
  const { of } = simulate([start(16), STOP], shippedProfile('origen-mainline'));
  expect(of('mmu.map').filter(({ space }) => space === '13400000.codec')).toHaveLength(34);
  expect(of('mmu.unmap')).toHaveLength(34);
  expect(of('cma.alloc')).toEqual([]);
});

test('a board without one skips its steps', () => {
  const { steps } = simulate([start(1), STOP]);
  expect(steps.map(({ skipped }) => skipped)).toEqual(Array(2).fill(expect.any(String)));
});

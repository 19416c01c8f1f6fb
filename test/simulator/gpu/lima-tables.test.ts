import { expect, test } from 'vitest';
import { findingsOf } from '#test/core/analysis/diagnosis/support';
import { shippedProfile, shippedWorkload, simulate } from '../support';
import { alloc, gpuProfile, scene } from './support';

const MIB = 1 << 20;
const close = { op: 'gpu.close', client: 'app' };

/** The pages of CMA that are held after each step, beyond those held at boot. */
function pagesTaken(steps, changes = {}) {
  const [boot, ...rest] = simulate(
    [{ op: 'wait', ms: 0 }, ...steps],
    gpuProfile('lima', {}, changes),
  ).steps;
  return rest.map(({ cmaUsedPages }) => cmaUsedPages - boot.cmaUsedPages);
}

test('addresses count from 0, and a buffer takes the smallest hole that fits', () => {
  const free = (buffer) => ({ op: 'gpu.free', buffer });
  const sizes = { a: '2M', b: '1M', c: '1M', d: '1M' };
  const steps = Object.entries(sizes).map(([as, bytes]) => alloc(as, bytes));
  const { of } = simulate([...steps, free('a'), free('c'), alloc('e', '1M')], gpuProfile('lima'));
  expect(of('mmu.map').map(({ address }) => address / MIB)).toEqual([0, 2, 3, 4, 3]);
});

test.each([true, false])('tables take CMA, 8 pages for 32 MiB (System MMU: %s)', (systemMmu) => {
  const steps = [alloc('a', '32M'), alloc('b', '4K'), { op: 'gpu.free', buffer: 'b' }, close];
  expect(pagesTaken(steps, { systemMmu })).toEqual([9, 17, 17, 0]);
});

test('a DRM client of lima has tables too', () => {
  const steps = [
    { op: 'client.open', client: 'app', device: 'lima' },
    { op: 'gem.create', client: 'app', bytes: '33M' },
    { op: 'client.close', client: 'app' },
  ];
  expect(pagesTaken(steps)).toEqual([1, 17, 0]);
});

test("a scene's tables stay until the next job, and a fault lets go of its pipe's", () => {
  const fault = { op: 'gpu.fault', client: 'app', address: '1M' };
  expect(pagesTaken([scene(), close, scene(), close])).toEqual([18, 17, 18, 17]);
  expect(pagesTaken([scene({ vertices: 400_000 }), close])).toEqual([26, 25]);
  expect(pagesTaken([alloc('a', '4K'), fault, close])).toEqual([9, 9, 0]);
});

test('one scene at a time has the display, and three buffers for it', () => {
  const background = scene({ background: true, frames: 5 });
  const steps = [background, background, scene({ vsync: false }), close];
  const { steps: results } = simulate(steps, gpuProfile('lima'));
  expect(results.map(({ variant }) => variant)).toEqual([
    'page flips',
    'offscreen',
    'offscreen',
    undefined,
  ]);
  expect(pagesTaken([background, close], { systemMmu: false })).toEqual([18 + 3 * 608, 17]);
});

test('with no room in CMA for a table, a buffer is refused and leaves nothing', () => {
  const cma = { atomicPoolBytes: 0, areas: [{ name: 'reserved', bytes: '4M' }] };
  const steps = [{ op: 'heap.alloc', bytes: 1020 * 4096 }, alloc('a', '1M')];
  const { of, steps: results } = simulate(steps, gpuProfile('lima', {}, { cma }));
  expect(results[1]).toMatchObject({ error: 'ENOMEM', cmaUsedPages: 1021 });
  expect([of('mmu.map'), of('buffer.free').length]).toEqual([[], 1]);
});

test.each([
  ['gpu-fault-freed', 'fault.use-after-free', 'photo'],
  ['gpu-fault-overrun', 'fault.overrun', 'commands'],
])('%s gives %s, and names %s', (name, kind, buffer) => {
  for (const id of ['origen-mainline', 'origen-linaro-3.7']) {
    const { events } = simulate(shippedWorkload(name), shippedProfile(id));
    expect(findingsOf(events)).toMatchObject([{ kind, title: expect.stringContaining(buffer) }]);
  }
});

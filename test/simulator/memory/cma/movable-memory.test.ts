import { expect, test } from 'vitest';
import { shippedProfile, shippedWorkload, simulate } from '../../support';

const pressure = (bytes) => ({ op: 'memory.pressure', bytes, as: 'heap' });
const movableInCmaAfter = (bytes, profile?) =>
  simulate([pressure(bytes)], profile)
    .of('cma.usage')
    .at(-1).lentPages;

test('movable pages go to CMA once it is most of what is free in its zone, or on old kernels all', () => {
  // High memory has 180 MiB of ordinary pages beside 8112 idle ones of CMA.
  expect(movableInCmaAfter('140M')).toBe(0);
  expect(movableInCmaAfter('180M') / 8112).toBeCloseTo(0.5, 2);
  expect(movableInCmaAfter('256M')).toBe(8112);
  expect(
    movableInCmaAfter('180M', shippedProfile(undefined, { kernel: { version: '4.19' } })),
  ).toBe(0);
});

test('movable pages cost migration, and pinned ones make a request busy until they are let go', () => {
  const { of } = simulate(shippedWorkload('pinned-pages'));
  const [idle, migrated, blocked, retried] = of('cma.alloc');
  expect(migrated).toMatchObject({ pfn: idle.pfn, migratedPages: 1536, busyRetries: 0 });
  expect(migrated.latencyUs).toBeGreaterThan(10 * idle.latencyUs);
  expect(blocked).toMatchObject({ error: 'EBUSY', busyRetries: of('cma.busy').length });
  expect(retried).toMatchObject({ error: null, busyRetries: 0 });
  expect(of('cma.usage').at(-1).lentPages).toBe(0);
});

test('a pinned page outlives the release of its memory', () => {
  const { of } = simulate([
    pressure('256M'),
    { op: 'memory.pin', memory: 'heap', stride: '4K', as: 'io' },
    { op: 'memory.release', memory: 'heap' },
    { op: 'heap.alloc', bytes: '1M' },
    { op: 'memory.unpin', pin: 'io' },
    { op: 'heap.alloc', bytes: '1M' },
  ]);
  expect(of('cma.alloc').map(({ error }) => error)).toEqual(['EBUSY', null]);
});

test('more than the board has is refused', () => {
  expect(simulate([pressure('2G')]).steps[0].error).toBe('ENOMEM');
});

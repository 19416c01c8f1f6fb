import { expect, test } from 'vitest';
import { eventSchema } from '#core/formats/events/index';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { MIB } from '#core/base/units';
import { shippedProfile, shippedWorkload, simulate } from '../support';

const MILLIONS_OF_PIXELS = { timeout: 60_000 };

function run(name, profile = undefined) {
  const workload = shippedWorkload(name);
  const result = simulate(workload, profile ?? shippedProfile(workload.profile));
  expect(result.events.map((event) => eventSchema.parse(event))).toEqual(result.events);
  const times = result.events.map(({ timeUs }) => timeUs);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  return result;
}

test('g2d-overrun panics, corrupts or is refused, as the board has it', MILLIONS_OF_PIXELS, () => {
  const { of } = run('g2d-overrun');
  const { address, bytes } = of('mmu.map').at(-1);
  expect(of('mmu.fault')).toMatchObject([{ address: address + bytes + 384 * 4 }]);
  const problems = (id) =>
    run('g2d-overrun', shippedProfile(id)).steps.filter((s) => s.error || s.verified === false);
  expect(problems('origen-linaro-3.7')).toMatchObject([{ op: 'map.check' }]);
  expect(problems('odroid-u3')).toMatchObject([{ op: 'g2d.copy', error: 'EFAULT' }]);
});

test('g2d-gem-vs-userptr has hits as fast as GEM, and slower misses', MILLIONS_OF_PIXELS, () => {
  const { steps } = run('g2d-gem-vs-userptr');
  const timesOf = (variant) => steps.filter((s) => s.variant === variant).map((s) => s.durationUs);
  const [gem, hits, misses] = ['gem', 'userptr hit', 'userptr miss'].map(timesOf);
  expect([gem.length, hits.length, misses.length]).toEqual([10, 16, 14]);
  expect(Math.max(...hits) / Math.min(...gem)).toBeCloseTo(1, 1);
  expect(Math.min(...misses)).toBeGreaterThan(1.2 * Math.max(...hits));
});

test.each([
  ['probe-prime', 'qemu-exynos4210', 15],
  ['probe-g2d', 'odroid-u3', 48],
  ['probe-g2d', 'origen-linaro-3.7', 24],
  ['video-playback', 'origen-linaro-3.7', 0],
])('%s passes on %s in 32 MiB and frees all', MILLIONS_OF_PIXELS, (name, id, checks) => {
  const { steps, of } = run(name, withCmaBytes(shippedProfile(id), 32 * MIB));
  expect(steps.filter(({ error, verified }) => error || verified === false)).toEqual([]);
  expect(steps.filter(({ verified }) => verified)).toHaveLength(checks);
  expect(of('buffer.free')).toHaveLength(of('buffer.create').length);
});

test('scan-out-after-free faults where the freed frame was', () => {
  const { of } = run('scan-out-after-free');
  const [{ address }] = of('mmu.unmap');
  expect(of('mmu.fault')).toMatchObject([{ address, device: '11c00000.fimd' }]);
});

import { describe, expect, test } from 'vitest';
import { eventSchema } from '#core/formats/events/index';
import { withOverrides } from '#core/formats/profile/overrides';
import { shippedProfile, shippedWorkload, simulate, workloadOf } from '../support';
import { gpuProfile, scene } from './support';

const missedIn = (frames) => frames.reduce((sum, { missedVsyncs }) => sum + missedVsyncs, 0);
const framesOf = (fields, changes = {}) =>
  simulate([scene({ frames: 12, ...fields })], gpuProfile('lima', {}, changes)).of('gpu.frame');

test("frames appear at the display's vsyncs, or at 60 Hz with no display", () => {
  const display = { controller: 'fimd', width: 640, height: 480, refreshHz: 50 };
  expect(framesOf({}, { display }).at(-1)).toMatchObject({ frameUs: 20_000, missedVsyncs: 0 });
  expect(framesOf({}, { display: null }).at(-1).frameUs).toBeCloseTo(1e6 / 60);
});

test('a slow frame misses whole vsyncs; without vsync it is shown when it is drawn', () => {
  const synced = framesOf({ fragmentCost: 24 }).slice(1);
  expect(missedIn(synced)).toBeGreaterThan(2);
  for (const { frameUs, missedVsyncs } of synced) {
    expect(frameUs).toBeCloseTo(((missedVsyncs + 1) * 1e6) / 60);
  }
  const free = framesOf({ vsync: false }).at(-1);
  expect([free.frameUs < 5000, free.missedVsyncs]).toEqual([true, null]);
});

test('a slow program limits the frame rate too', () => {
  expect(framesOf({ cpuMs: 40, vsync: false }).at(-1).frameUs).toBeCloseTo(40_000);
});

test('the seed decides how frames vary', () => {
  const jobs = (seed) =>
    simulate([scene({ frames: 5, variation: 0.3 })], gpuProfile('vendor'), seed).of('gpu.job');
  expect(jobs(1)).toEqual(jobs(1));
  expect(jobs(2)[0].runUs).not.toBeCloseTo(jobs(1)[0].runUs, 0);
});

test('a background scene can be waited for, and closing its client stops it', () => {
  const { steps, of } = simulate(
    [
      scene({ frames: 1000, background: true, churnBytes: '64K', as: 'game' }),
      { op: 'gpu.wait', scene: 'game', frames: 10 },
      { op: 'gpu.close', client: 'app' },
    ],
    gpuProfile('lima'),
  );
  expect(steps[0].timeUs).toBeLessThan(of('gpu.job')[0].timeUs);
  expect(steps[1].timeUs).toBe(of('gpu.frame')[9].timeUs);
  expect(of('gpu.frame')).toHaveLength(12);
  expect(of('buffer.create').filter(({ label }) => label === 'game frame data')).toHaveLength(12);
});

test.each([
  [{ width: 4097 }, 'EINVAL'],
  [{ textures: [{ address: '0xfffff000', bytes: '8K' }] }, 'EINVAL'],
  [{ churnBytes: '2G', frames: 9 }, 'ENOMEM'],
])('a scene with %j fails with %s', (fields, error) => {
  expect(simulate([scene(fields)], gpuProfile('lima')).steps).toMatchObject([{ error }]);
});

test.each([
  [scene({ textures: [{ bytes: 1 }] }), /textures\[0\]: expected either "buffer" or "address"/],
  [scene({ target: { buffer: 'x' } }), /target.buffer: no earlier step/],
  [{ op: 'gpu.import', client: 'app' }, /expected either "fd" or "ump"/],
])('%j is refused', (step, message) => {
  expect(() => workloadOf([step])).toThrow(message);
});

describe('shipped workloads', () => {
  function run(name, overrides = {}) {
    const workload = shippedWorkload(name);
    return simulate(workload, withOverrides(shippedProfile(workload.profile), overrides));
  }

  test.each([
    ['scene-60fps', []],
    ['gpu-overload', []],
    ['use-after-free', []],
    ['gpu-hang', []],
    ['ump-sharing', ['EFAULT']],
  ])('%s gives valid events in order, and leaks nothing', (name, errors) => {
    const { events, of, steps } = run(name);
    expect(steps.flatMap(({ error, skipped }) => error ?? skipped ?? [])).toEqual(errors);
    expect(events.filter((event) => !eventSchema.safeParse(event).success)).toEqual([]);
    expect(events.filter(({ timeUs }, nth) => timeUs < events[nth - 1]?.timeUs)).toEqual([]);
    expect(of('buffer.free')).toHaveLength(of('buffer.create').length);
  });

  test('scene-60fps needs all four PPs and the full clock', () => {
    const missed = (overrides) => missedIn(run('scene-60fps', overrides).of('gpu.frame'));
    expect(missed({})).toBe(0);
    expect(missed({ ppCount: 2 })).toBeGreaterThan(100);
    expect(missed({ gpuMhz: 160 })).toBeGreaterThan(50);
  });

  test('gpu-overload costs the compositor vsyncs, until the GPU is much faster', () => {
    const missed = (overrides) => {
      const frames = run('gpu-overload', overrides).of('gpu.frame');
      return missedIn(frames.filter(({ task }) => task === 'compositor'));
    };
    expect(missed({})).toBeGreaterThan(10);
    expect(missed({ ppCount: 8, gpuMhz: 533 })).toBe(0);
  });

  test('use-after-free faults on the freed texture, until its address is reused', () => {
    const { of } = run('use-after-free');
    const [photo, next] = of('mmu.map').filter(({ label }) => label.includes('photo'));
    expect(new Set(of('mmu.fault').map(({ address }) => address))).toEqual(
      new Set([photo.address]),
    );
    expect(next.address).toBe(photo.address);
    expect(of('gpu.frame').at(-1).frame).toBe(119);
  });

  test('gpu-hang has one timeout, which stalls the compositor too', () => {
    const { of } = run('gpu-hang');
    expect(of('gpu.timeout')).toMatchObject([{ unit: 'pp', task: 'demo' }]);
    const stalled = of('gpu.frame').filter(({ frameUs }) => frameUs > 400_000);
    expect(stalled.map(({ task }) => task).sort()).toEqual(['compositor', 'demo']);
  });
});

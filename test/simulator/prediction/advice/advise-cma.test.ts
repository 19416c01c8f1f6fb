import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { MIB } from '#core/base/units';
import { adviseCma } from '#simulator/prediction/advice/advise-cma';
import { CmaRecording } from '#simulator/prediction/replay/cma-recording';
import { SizeSweep } from '#simulator/prediction/advice/size-sweep';
import { letFollow, made } from '#test/support/events';
import { readProjectFile, shippedProfile, simulate, workloadOf } from '../../support';
import { asTrace, churnSteps, videoChurnEvents } from './support';

const profile = shippedProfile();
const BASE = 0x1000;
const SECOND = 1e6;
const OPENING = [made.area({ pages: 2048 }), made.snapshot()];

function advise(events, options = {}) {
  const recording = new CmaRecording(options.profile);
  letFollow(recording, events);
  return adviseCma(recording, options);
}

const runUnder = (steps, bytes) => simulate(steps, withCmaBytes(profile, bytes));
const failuresUnder = (steps, bytes) =>
  runUnder(steps, bytes)
    .of('cma.alloc')
    .filter(({ error }) => error).length;

describe("the real kernel's trace", () => {
  const answer = JSON.parse(
    readProjectFile('test/fixtures/kernel-answers/video-churn.advice.json'),
  );

  test.each([
    ['its profile', profile],
    ['no profile', undefined],
    ["another board's profile", shippedProfile('odroid-u3')],
  ])("gives the rebooted kernel's answer with %s", (_, profile) => {
    const advice = advise(videoChurnEvents(), { profile });
    expect(advice).toMatchObject({
      ...answer,
      recommendedBytes: 96 * MIB,
      headroomBytes: 20 * MIB,
    });
    expect(advice.curve).toContainEqual({ bytes: 72 * MIB, failures: 1 });
  });

  test('its size follows from where the profile would put it', () => {
    expect(advise(videoChurnEvents(), { profile }).recordedBytes).toBe(128 * MIB);
    expect(advise(videoChurnEvents()).recordedBytes).toBeNull();
  });

  test.each([20, 60, 100])('begun %i events late, it implies what was held before', (late) => {
    expect(advise(videoChurnEvents().slice(late), { profile })).toMatchObject(answer);
  });
});

test('the curve from one roomy trace is what each smaller board does', () => {
  const property = fc.property(fc.nat(), (seed) => {
    const steps = churnSteps(seed);
    const { curve, minimumBytes } = advise(asTrace(runUnder(steps, 128 * MIB).events), { profile });
    for (const { bytes, failures } of curve) expect(failures).toBe(failuresUnder(steps, bytes));
    expect(minimumBytes).toBe(curve.find(({ failures }) => failures === 0).bytes);
  });
  fc.assert(property, { numRuns: 3, seed: 1 });
});

test('a larger area can fail more often', () => {
  const small = [0, 1, 2].map((index) => made.alloc(1, BASE + 2000 + 300 * index, 300));
  const { curve } = advise([
    made.area({ pages: 4096 }),
    made.snapshot(),
    made.alloc(0, BASE, 2000),
    ...small,
  ]);
  expect(curve.slice(0, 3).map(({ failures }) => failures)).toEqual([1, 3, 0]);
});

test('a size that fails above the minimum is not recommended', () => {
  const at = (bytes) => ({
    failures: [4, 12].includes(bytes / MIB) ? 1 : 0,
    peakPages: 1,
    leastPages: 1,
  });
  const sweep = new SizeSweep({ largestBytes: 64 * MIB, at });
  expect(sweep.firstWithoutFailure()).toBe(8 * MIB);
  expect(sweep.firstWithoutFailure(10 * MIB)).toBe(16 * MIB);
});

describe('what was held before', () => {
  test('a snapshot counts, even high in the area', () => {
    const events = [made.area({ pages: 8192 }), made.snapshot([{ page: 5000, pages: 10 }])];
    expect(advise([...events, made.alloc(1, BASE, 4)]).minimumBytes).toBe(20 * MIB);
  });

  test('pages that are released unseen were held until then', () => {
    const events = [made.alloc(1, BASE + 1500, 1000), made.release(2, BASE, 1500)];
    expect(advise(events)).toMatchObject({ minimumBytes: 12 * MIB, peakBytes: 2500 * 4096 });
  });

  test('a large boot allocation lies below the lowest placement', () => {
    const areas = [
      { name: 'reserved', bytes: '64M', bootAllocations: [{ owner: 'fb', bytes: '9M' }] },
    ];
    const withFramebuffer = shippedProfile('qemu-exynos4210', { cma: { areas } });
    const events = asTrace(simulate([{ op: 'heap.alloc', bytes: '8M' }], withFramebuffer).events);
    expect(advise(events, { profile: withFramebuffer }).minimumBytes).toBe(20 * MIB);
  });

  test('the recorded size tells of a buffer that the trace never mentions', () => {
    const steps = ['12M', '8M'].map((bytes) => ({ op: 'heap.alloc', bytes }));
    const late = asTrace(runUnder(steps, 64 * MIB).events).slice(1);
    expect(advise(late, { profile, recordedCmaBytes: 64 * MIB }).minimumBytes).toBe(24 * MIB);
    expect(() => advise(late, { profile, recordedCmaBytes: 16 * MIB })).toThrow(/do not lie in/);
  });
});

describe('requests that were refused', () => {
  test('a workload is replayed exactly', () => {
    const steps = churnSteps(3);
    const workload = workloadOf(steps);
    const advice = advise(runUnder(steps, 8 * MIB).events, { profile, workload });
    expect(advice).toMatchObject({ method: 'workload', recordedBytes: 8 * MIB });
    expect(advice.minimumBytes).toBe(advise(runUnder(steps, 128 * MIB).events).minimumBytes);
  });

  test('but not where something else used the area too', () => {
    const { events } = simulate(churnSteps(3));
    const options = { profile, workload: workloadOf(churnSteps(3)) };
    expect(advise([...events, made.alloc(9e9, null, 9000)], options).method).toBe('recording');
  });

  test('no size serves a request that is larger than memory', () => {
    const steps = [{ op: 'heap.alloc', bytes: '2G' }];
    const advice = advise(simulate(steps).events, { profile, workload: workloadOf(steps) });
    expect(advice).toMatchObject({ minimumBytes: null, recommendedBytes: null });
  });

  test('retries are one request, held from the first try', () => {
    const retries = [1, 2, 3].map((ms) => made.alloc(ms * 1000, null, 1500));
    const events = [made.alloc(0, BASE, 1000), ...retries, made.release(3500, BASE, 1000)];
    const advice = advise([...OPENING, ...events, made.alloc(4000, BASE, 1500)]);
    expect(advice.minimumBytes).toBe(12 * MIB);
    expect(advice.assumptions.join()).toContain('3 requests that repeated');
  });

  test('each is held as long as its like, and the bounds are told', () => {
    const served = [made.alloc(0, BASE, 1024), made.release(1, BASE, 1024)];
    const refused = [1, 2, 3].map((second) => made.alloc(second * SECOND, null, 1024));
    const advice = advise([...OPENING, ...served, made.alloc(2, BASE, 2048), ...refused]);
    expect(advice.minimumBytes).toBe(12 * MIB);
    expect(advice.assumptions.join()).toContain('the minimum is 12 MiB; never released, 20 MiB');
  });
});

describe('several areas', () => {
  const codec = made.alloc(2, 0x51000, 3000, { area: 'mfc' });

  test('the default one is sized unless another is named', () => {
    const events = [codec, { ...codec, pfn: 0x51000 + 3000 }, made.alloc(3, BASE, 10)];
    expect(advise(events)).toMatchObject({ minimumBytes: 4 * MIB, otherAreas: ['mfc'] });
    expect(advise(events, { area: 'mfc' })).toMatchObject({
      minimumBytes: 24 * MIB,
      isDefaultArea: false,
    });
    expect(() => advise(events, { area: 'gpu' })).toThrow('Areas in use: reserved, mfc');
  });

  test('a kernel that names none has them told apart by address', () => {
    const events = [codec, made.alloc(3, BASE, 10), made.alloc(4, BASE + 10, 10)];
    const unnamed = events.map((event) => ({ ...event, area: null }));
    expect(advise(unnamed)).toMatchObject({ minimumBytes: 4 * MIB, otherAreas: ['0x51000000'] });
    const linaro = shippedProfile('origen-linaro-3.7');
    expect(advise(unnamed, { profile: linaro }).otherAreas).toEqual(['mfc-left']);
  });
});

test('after a gap, a snapshot makes up for the lost events', () => {
  const gap = { type: 'gap', timeUs: 5, reason: 'overrun', durationUs: 1, lostEvents: 2 };
  const events = [made.area({ pages: 4096 }), made.snapshot(), made.alloc(1, BASE, 500), gap];
  const later = [made.snapshot([{ page: 0, pages: 2000 }], 6), made.alloc(7, BASE + 2000, 100)];
  const advice = advise([...events, ...later]);
  expect(advice.minimumBytes).toBe(12 * MIB);
  expect(advice.assumptions.join()).toContain('1 gap');
});

test('a log with no demand is refused, with what to record', () => {
  expect(() => advise([])).toThrow(/no CMA requests.*origen-bench record/);
  const logged = made.alloc(1, null, 512, { alignOrder: null });
  expect(() => advise([made.area(), logged])).toThrow(/only CMA requests that failed.*2 MiB/);
});

import { describe, expect, test } from 'vitest';
import { parseProfile } from '#core/formats/profile/parse';
import { Random } from '#simulator/engine/random';
import { calibrate } from '#simulator/prediction/calibration/calibrate';
import { SampleCollector } from '#simulator/prediction/calibration/samples';
import { made } from '#test/support/events';
import { shippedProfile, shippedWorkload, simulate, workloadOf } from '../../support';

const qemu = shippedProfile();
const origen = shippedProfile('origen-mainline');
const lima = { ...origen, gpu: { ...origen.gpu, jobTimeoutMs: 10_000 } };

function withTiming(profile, values) {
  const changed = Object.entries(values).map(([name, value]) => [
    name,
    { value, origin: 'assumed' },
  ]);
  return { ...profile, timing: { ...profile.timing, ...Object.fromEntries(changed) } };
}

function fit(events, profile = qemu, workload = undefined) {
  const collector = new SampleCollector(profile, workload);
  for (const event of events) collector.add(event);
  return calibrate(collector, profile, 'test.obcap');
}

/** Simulates with the true values, and fits from the profile's. */
function expectToRecover(truth, profile, workload, tolerance = 0.05) {
  const result = fit(simulate(workload, withTiming(profile, truth)).events, profile, workload);
  for (const [name, value] of Object.entries(truth)) {
    const fitted = result.profile.timing[name];
    expect(fitted, name).toMatchObject({ origin: 'calibrated', source: 'test.obcap' });
    expect(Math.abs(fitted.value / value - 1), name).toBeLessThan(tolerance);
  }
  return result;
}

const requests = (count, fieldsOf) =>
  Array.from({ length: count }, (_, index) => {
    const { pages, latencyUs } = fieldsOf(index);
    return made.alloc(index, 0x1000, pages, { latencyUs });
  });

test('it recovers the memory parameters of a simulation, and leaves the rest', () => {
  const truth = {
    ioctlUs: 11,
    primeExportUs: 60,
    primeImportUs: 33,
    cmaAllocUs: 600,
    cmaPerPageUs: 1.5,
    migratePerPageUs: 40,
    zeroMBps: 500,
  };
  const { profile, errors } = expectToRecover(truth, qemu, shippedWorkload('calibration'));
  for (const { errorBefore, errorAfter } of errors) {
    expect(errorBefore).toBeGreaterThan(0.5);
    expect(errorAfter).toBeLessThan(0.1);
  }
  expect(errors.map(({ measure }) => measure)).toContain('PRIME import');
  const untouched = Object.entries(qemu.timing).filter(([name]) => !(name in truth));
  expect(profile.timing).toMatchObject(Object.fromEntries(untouched));
  expect(parseProfile(JSON.stringify(profile))).toEqual(profile);
});

test.each(['origen-mainline', 'origen-linaro-3.7'])(
  'it recovers the GPU parameters of %s',
  (id) => {
    const scene = { op: 'gpu.scene', client: 'app', frames: 20, variation: 0.02 };
    const steps = [
      { ...scene, width: 320, height: 240, vertices: 500, fragmentCost: 12 },
      { ...scene, width: 1280, height: 720, vertices: 2000, fragmentCost: 8 },
      { ...scene, width: 1280, height: 720, vertices: 500, fragmentCost: 1 },
      { ...scene, width: 320, height: 240, vertices: 60000, fragmentCost: 4 },
    ];
    const truth = {
      gpVertexCycles: 20,
      gpTileCycles: 60,
      ppFragmentCycles: 1.8,
      ppTileCycles: 900,
    };
    expectToRecover(truth, shippedProfile(id), workloadOf(steps));
  },
);

test('calibration-gpu tells cycles from time that ignores the clock', () => {
  const truth = {
    gpuJobUs: 300,
    gpSetupUs: 500,
    gpVertexCycles: 20,
    gpVertexLatencyNs: 100,
    ppFragmentCycles: 1.8,
    ppTileLatencyUs: 10,
  };
  expectToRecover(truth, lima, shippedWorkload('calibration-gpu'));
});

describe('a GPU that is unlike the model, as it takes a time for each tile whatever the clock', () => {
  const sceneOf = ([width, height], fields = {}) => ({
    op: 'gpu.scene',
    client: 'app',
    frames: 20,
    width,
    height,
    ...fields,
  });
  const workload = workloadOf([sceneOf([320, 240]), sceneOf([640, 480]), sceneOf([800, 600])]);
  const trueUs = ({ width, height }, tileUs) =>
    1000 + tileUs * Math.ceil((Math.ceil(width / 16) * Math.ceil(height / 16)) / 4);

  /** Its governor raises the clock after each scene's second job, unless it is held. */
  function captureOf(tileUs, isHeld = false) {
    const random = new Random(1);
    let timeUs = 0;
    return workload.steps.flatMap((scene, step) => {
      const frames = Array.from({ length: scene.frames }, (_, frame) => {
        const clock = { type: 'gpu.clock', timeUs, mhz: frame < 2 && !isHeld ? 160 : 267 };
        const runUs = random.jitter(trueUs(scene, tileUs), 0.1);
        timeUs += runUs;
        const compositor = made.job(timeUs, 50, { unit: 'pp', task: 'weston-80' });
        return [clock, made.job(timeUs, runUs, { unit: 'pp', step }), compositor, compositor];
      });
      return [...frames.flat(), { type: 'step', timeUs, index: step, op: scene.op, error: null }];
    });
  }

  function errorOf(profile, scene, tileUs) {
    const jobs = simulate([scene], profile).of('gpu.job');
    const runsUs = jobs.filter(({ unit }) => unit === 'pp').map(({ runUs }) => runUs);
    const meanUs = runsUs.reduce((sum, runUs) => sum + runUs) / runsUs.length;
    return Math.abs(meanUs / trueUs(scene, tileUs) - 1);
  }

  test.each([200, 2000])('at %i µs a tile, other scenes are predicted at any clock', (tileUs) => {
    const { profile } = fit(captureOf(tileUs), lima, workload);
    const others = [
      sceneOf([200, 160], { cpuMs: 500 }),
      sceneOf([1280, 200], { fragmentCost: 9, vertices: 100 }),
      sceneOf([1024, 600], { variation: 0.8 }),
    ];
    for (const scene of others) expect(errorOf(profile, scene, tileUs)).toBeLessThan(0.1);
  });

  test('one clock and one shader give the cost of a tile, and leave the rest undetermined', () => {
    const held = { ...lima, gpu: { ...lima.gpu, governor: 'performance' } };
    const { profile, undetermined, caveats } = fit(captureOf(2000, true), held, workload);
    expect(caveats).toEqual([expect.stringContaining('other clocks')]);
    expect(undetermined).toEqual(expect.arrayContaining(['ppFragmentCycles', 'ppTileLatencyUs']));
    expect(errorOf(profile, sceneOf([1024, 600], { fragmentCost: 9 }), 2000)).toBeLessThan(0.1);
  });

  test.each([5, 6, 7])('one long stall, of job %i, hardly moves the fit', (stalled) => {
    const events = captureOf(200, true).map((event, index) => {
      const isStalled = event.step !== undefined && index >> 2 === stalled;
      return isStalled ? { ...event, runUs: event.runUs + 2_000_000 } : event;
    });
    const { profile } = fit(events, lima, workload);
    expect(errorOf(profile, sceneOf([320, 240]), 200)).toBeLessThan(0.1);
  });

  const killed = (event, report) => [
    { ...event, runUs: 10_000_000, timeUs: event.timeUs + 1e9 },
    { ...report, timeUs: event.timeUs + 1e9 + 8000 },
  ];
  const timeout = { type: 'gpu.timeout', unit: 'pp0' };

  test.each([timeout, { type: 'mmu.fault', mmu: 'mali' }])(
    "a board's jobs that a $type ended are left out, though a trace gives them no status",
    (report) => {
      const events = captureOf(200, true).flatMap((event) =>
        event.step === 2 ? killed(event, report) : event,
      );
      const { profile, caveats } = fit(events, lima, workload);
      expect(errorOf(profile, sceneOf([800, 600]), 200)).toBeLessThan(0.1);
      expect(caveats).toContainEqual(expect.stringContaining('timeout or fault'));
    },
  );

  test('a capture whose every job timed out is refused', () => {
    const events = captureOf(200, true).flatMap((event) =>
      event.step === undefined ? event : killed(event, timeout),
    );
    expect(() => fit(events, lima, workload)).toThrow(/timeout or fault.*lighter scenes/);
  });

  test('a profile that was calibrated on a slower GPU is fitted anew', () => {
    const slow = fit(captureOf(2000), lima, workload).profile;
    const { profile } = fit(captureOf(200, true), slow, workload);
    expect(errorOf(profile, sceneOf([1024, 600]), 200)).toBeLessThan(0.1);
  });

  test('a profile with no GPU gains the one that the board reported', () => {
    const gpu = { driver: 'lima', ppCount: 4, clocksMhz: [160, 267] };
    const report = { type: 'board.report', timeUs: 0, report: { gpu } };
    const { profile } = fit([report, ...captureOf(200)], qemu, workload);
    expect(errorOf(profile, sceneOf([1024, 600]), 200)).toBeLessThan(0.1);
  });
});

test("it recovers G2D's parameters", () => {
  const draws = [16, 96, 256].flatMap((edge) => {
    const [source, destination] = ['from', 'to'].map((handle) => ({
      handle,
      width: edge,
      height: edge,
    }));
    return [
      { op: 'g2d.fill', client: 'app', destination, colour: 0 },
      { op: 'g2d.copy', client: 'app', source, destination },
    ];
  });
  const buffers = ['from', 'to'].map((as) => ({
    op: 'gem.create',
    client: 'app',
    bytes: '1M',
    as,
  }));
  const workload = workloadOf([...buffers, { op: 'repeat', times: 15, steps: draws }]);
  const truth = { g2dJobUs: 200, g2dFillCyclesPerPixel: 1.2, g2dCopyCyclesPerPixel: 3 };
  expectToRecover(truth, qemu, workload);
});

test('stalls a hundred times too long hardly move it', () => {
  const events = requests(200, (index) => {
    const pages = 1 + ((index * 37) % 2000);
    return { pages, latencyUs: (900 + 2 * pages) * (index % 5 ? 1 : 100) };
  });
  const { timing } = fit(events).profile;
  expect(timing.cmaAllocUs.value / 900).toBeCloseTo(1, 1);
  expect(timing.cmaPerPageUs.value / 2).toBeCloseTo(1, 1);
});

test('times that fall with the size give no negative cost', () => {
  const events = requests(200, (index) => ({ pages: 1 + index * 10, latencyUs: 500 - index / 2 }));
  expect(fit(events).profile.timing.cmaPerPageUs).toMatchObject({ value: 0, origin: 'calibrated' });
});

test('one size cannot determine two parameters', () => {
  const { parameters, undetermined, errors } = fit(
    requests(60, () => ({ pages: 16, latencyUs: 700 })),
  );
  expect(parameters.map(({ name }) => name)).toEqual(['cmaAllocUs']);
  expect(undetermined).toEqual(['cmaPerPageUs']);
  expect(errors[0].errorAfter).toBeLessThan(0.001);
});

test('held-out samples take no part in the fit', () => {
  const collector = new SampleCollector(qemu);
  for (const event of requests(90, () => ({ pages: 16, latencyUs: 700 }))) collector.add(event);
  const { parameters } = calibrate(collector, qemu, '');
  for (const sample of collector.samplesOf('memory'))
    if (sample.isHeldOut) sample.measuredUs = 1400;
  const result = calibrate(collector, qemu, '');
  expect(result.parameters).toEqual(parameters);
  expect(result.errors[0].errorAfter).toBeCloseTo(1);
});

test('a capture with nothing timed is refused, with what to record', () => {
  expect(() => fit([made.alloc(1, 0x1000, 4)])).toThrow(/no timed requests.*origen-bench run/);
  expect(() => fit(requests(2, () => ({ pages: 4, latencyUs: 90 })))).toThrow(/too few/);
});

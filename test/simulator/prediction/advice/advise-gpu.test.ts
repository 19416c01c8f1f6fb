import { expect, test } from 'vitest';
import { withOverrides } from '#core/formats/profile/overrides';
import { adviseGpu } from '#simulator/prediction/advice/advise-gpu';
import { JobRecording } from '#simulator/prediction/advice/job-recording';
import { shippedProfile, simulate, workloadOf } from '../../support';

const SCENE = { op: 'gpu.scene', client: 'game', frames: 60, width: 1024, height: 600 };
const STEPS = [{ ...SCENE, overdraw: 2.5, fragmentCost: 7 }];
const lima = withOverrides(shippedProfile('origen-mainline'), { gpuMhz: 267 });
const vendor = shippedProfile('origen-linaro-3.7');

function advise(parameter, { profile = lima, steps = STEPS, ...options } = {}) {
  const jobs = new JobRecording(profile.gpu);
  for (const event of simulate(steps, profile).events) jobs.add(event);
  return adviseGpu(jobs, { parameter, profile, ...options });
}

function missedWith(overrides) {
  const frames = simulate(STEPS, withOverrides(lima, overrides)).of('gpu.frame');
  return frames.reduce((sum, { missedVsyncs }) => sum + missedVsyncs, 0);
}

test.each([
  ['gpu-clock', 'gpuMhz'],
  ['pp-count', 'ppCount'],
])('the least %s holds the frame rate, and the next below does not', (parameter, override) => {
  const { method, curve, best } = advise(parameter, { workload: workloadOf(STEPS) });
  const below = curve[curve.indexOf(best) - 1];
  expect(method).toBe('workload');
  expect(missedWith({ [override]: best.value })).toBe(0);
  expect(below.missedVsyncs).toBeGreaterThan(0);
  expect(below.missedVsyncs).toBe(missedWith({ [override]: below.value }));
});

test.each([
  ['lima', lima],
  ['the vendor driver', vendor],
])('the recorded jobs of %s give the answers of their workload', (_, profile) => {
  for (const parameter of ['gpu-clock', 'pp-count', 'resolution']) {
    const simulated = advise(parameter, { profile, workload: workloadOf(STEPS) });
    const replayed = advise(parameter, { profile });
    const placeOfBest = ({ curve, best }) => curve.indexOf(best);
    expect(replayed.method).toBe('recording');
    expect(Math.abs(placeOfBest(replayed) - placeOfBest(simulated))).toBeLessThanOrEqual(1);
    expect(replayed.curve[0].meanFrameUs / simulated.curve[0].meanFrameUs).toBeCloseTo(1, 1);
  }
});

test("the capture's own frame time stands apart from a profile that says otherwise", () => {
  const jobs = new JobRecording(lima.gpu);
  for (const event of simulate(STEPS, withOverrides(lima, { ppCount: 1 })).events) jobs.add(event);
  const options = { parameter: 'pp-count', profile: lima, workload: workloadOf(STEPS) };
  const { curve, capturedFrameUs } = adviseGpu(jobs, options);
  expect(curve.find(({ isRecorded }) => isRecorded).meanFrameUs).toBeCloseTo(16_667, -1);
  expect(capturedFrameUs).toBeGreaterThan(40_000);
});

test('a lower frame rate needs less', () => {
  expect(advise('pp-count').best.value).toBe(3);
  expect(advise('pp-count', { frameRateHz: 30 }).best.value).toBe(2);
});

test('a scene that no value can hold has no best', () => {
  expect(advise('pp-count', { steps: [{ ...SCENE, vertices: 1e6 }] }).best).toBeNull();
});

test('a capture with no jobs is refused, with what to record', () => {
  expect(() => advise('gpu-clock', { steps: [] })).toThrow(/no frames.*gpu_scheduler/);
});

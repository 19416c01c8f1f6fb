import { describe, expect, test } from 'vitest';
import { Figures } from '#core/capture/figures';
import { cmaFigures } from '#core/analysis/figures/cma-figures';
import { made, modelOf, reconcile } from '#test/support/events';
import { busyHostRecording, kmscubeTrace } from '#test/support/kmscube-traces';

function activityOf(events) {
  const figures = new Figures();
  reconcile(events).forEach((event) => figures.add(event));
  return figures.activity();
}

describe.each([
  ['gpu-mostly-idle', { waits: 59, spanUs: 90_993_745 - 87_554_824, vblanks: 415 - 254 }],
  ['pp-bound', { waits: 41, spanUs: 171_295_087 - 159_835_093, vblanks: 1115 - 644 }],
])('the trace of kmscube, %s', (name, { waits, spanUs, vblanks }) => {
  const { events, truth } = kmscubeTrace(name);
  const activity = activityOf(events);

  test("has the hardware's jobs on each core, and the driver's few milliseconds", () => {
    expect(Object.keys(activity.gpuJobs)).toEqual(['gp', 'pp', 'pp0', 'pp1', 'pp2', 'pp3']);
    for (const [unit, { count, meanRunUs }] of Object.entries(truth.hardware)) {
      expect(activity.gpuJobs[unit].count).toBe(count);
      expect(activity.gpuJobs[unit].meanRunUs - meanRunUs).toBeGreaterThan(0);
      expect(activity.gpuJobs[unit].meanRunUs - meanRunUs).toBeLessThan(5000);
    }
  });

  test('has every flip and wait', () => {
    // The first flip has none before it, and the last is the kernel's, after kmscube has ended.
    const timed = truth.flips - 2;
    expect(activity.frames).toMatchObject({
      count: truth.flips,
      frameUs: { count: timed, mean: expect.closeTo(spanUs / timed) },
      missedVsyncs: vblanks - timed,
    });
    expect(activity.fenceWaitUs.count).toBe(waits);
  });
});

test.each([
  ['a trace', kmscubeTrace('pp-bound').events, false],
  ['a recording', busyHostRecording(), true],
])("the CMA figures of %s are the window's", (_, events, isPeakWhole) => {
  const { requests, peakPages, latencyUs } = cmaFigures(modelOf(events));
  expect(requests).toBeGreaterThan(0);
  expect(activityOf(events).cmaRequests).toMatchObject({
    count: requests,
    peakPages,
    isPeakWhole,
    latencyUs,
  });
});

test('a log of failures alone gives no count of requests', () => {
  expect(activityOf([made.alloc(1, null, 600)]).cmaRequests).toBeNull();
});

test('a source is silent while it is present and has reported nothing', () => {
  const source = (name, present) => ({ type: 'source', timeUs: 0, source: name, present });
  const opening = [source('gpu-jobs', true), source('frames', true), source('cma-trace', false)];
  const silentIn = (events) => activityOf(events).silentSources.map((one) => one.source);
  expect(silentIn(opening)).toEqual(['gpu-jobs', 'frames']);
  expect(silentIn([...opening, made.job(9, 1)])).toEqual(['frames']);
  expect(activityOf(opening).frames).toBeNull();
});

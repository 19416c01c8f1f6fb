import { expect, test } from 'vitest';
import { compareRuns } from '#core/analysis/compare/compare';
import { comparisonText } from '#core/analysis/compare/text';
import { DEFAULT_TOLERANCES } from '#core/formats/tolerances';
import { GOOD_BOOT, oopsAt } from '#test/core/analysis/boot/boot-logs';
import { parse } from '#test/core/reading/support';
import { made } from '#test/support/events';
import { failures, sideOf } from './support';

function compare(left, right, tolerances = {}) {
  const runs = { left: left.map(sideOf), right: right.map(sideOf) };
  return compareRuns(runs, { ...DEFAULT_TOLERANCES, ...tolerances });
}

const checkOf = ({ checks }, name) => checks.find((check) => check.name === name);

/** A job and a frame for each of these times. */
function recordingOf(timesUs) {
  let timeUs = 0;
  return timesUs.flatMap((frameUs, frame) => {
    timeUs += frameUs;
    const shown = { type: 'gpu.frame', timeUs, frame, frameUs, missedVsyncs: frame % 2 };
    return [made.job(timeUs, 1000, { unit: 'gp' }), shown];
  });
}

const steady = (fps, frames = 120) => recordingOf(Array(frames).fill(1e6 / fps));
const runsAt = (...rates) => rates.map((fps) => steady(fps));

test('a change has its interval, and fails beyond its limit', () => {
  const comparison = compare(runsAt(49, 50, 51), runsAt(29, 30, 31));
  expect(checkOf(comparison, 'fps')).toMatchObject({
    status: 'failed',
    left: expect.closeTo(50),
    right: expect.closeTo(30),
    detail: '-40% ±4.5% (limit 20%)',
    change: { percent: expect.closeTo(-40), isWithinNoise: false },
  });
  const text = comparisonText(comparison);
  expect(text).toMatch(/^FAILED +fps +50 +30 +-40% ±4.5% \(limit 20%\)$/m);
  expect(text).toContain('Means of 3 runs on the left and 3 on the right');
});

test('a change within noise fails nothing, though it is beyond its limit', () => {
  const comparison = compare(runsAt(30, 50, 70), runsAt(20, 35, 50));
  expect(checkOf(comparison, 'fps').detail).toBe('-30% ±83%, within noise (limit 20%)');
  expect(comparison.summary).toMatch(/^The two agree. Some figures .* by chance/);
  const lines = comparisonText(comparison).split('\n');
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(72);
});

test('one run is judged by the noise of the other side, and one a side has none', () => {
  expect(compare(runsAt(49, 50, 51), runsAt(30)).noise).toMatch(/noise of the left side/);
  expect(checkOf(compare(runsAt(49, 50, 51), runsAt(48)), 'fps').change.isWithinNoise).toBe(true);
  const single = compare(runsAt(50), runsAt(48));
  expect(single.noise).toBe('With one run a side, the noise is unknown.');
  expect(checkOf(single, 'fps').change).toMatchObject({ marginPercent: null, isWithinNoise: null });
});

test('a longer recording of the same program agrees, and keeps its totals', () => {
  const comparison = compare([steady(50, 120)], [steady(50, 360)], { missedVsyncs: 0 });
  expect(failures(comparison)).toEqual({});
  const perSecond = { left: 50, right: 50 };
  expect(checkOf(comparison, 'gp jobs')).toMatchObject({ left: 120, right: 360, perSecond });
  expect(comparisonText(comparison)).toMatch(/missed vsyncs +25\/s +25\/s +equal/);
});

test('as many jobs at another rate differ, unless they are the fixed work of a workload', () => {
  const [fast, slow] = runsAt(50, 45);
  expect(failures(compare([fast], [slow]))).toEqual({ 'gp jobs': '-10% (limit 5%)' });
  expect(compare([[made.step(0), ...fast]], [[made.step(0), ...slow]]).passed).toBe(true);
});

test('jobs that cease halfway, or never come in one run, fail', () => {
  const end = { type: 'run.end', timeUs: 2.4e6, outcome: 'done' };
  expect(failures(compare(runsAt(50), [[...steady(50, 60), end]]))).toHaveProperty(['gp jobs']);
  expect(failures(compare(runsAt(50, 50), [steady(50), [end]]))).toHaveProperty(['gp jobs']);
});

test('one slow frame in 60 is no difference in p99, but 60 slower frames are one in p50', () => {
  const timesUs = Array.from({ length: 60 }, (_, index) => 20_000 + 10 * index);
  const hitch = compare([recordingOf(timesUs)], [recordingOf(timesUs.with(30, 150_000))]);
  expect(hitch.passed).toBe(true);
  expect(checkOf(hitch, 'frame time p99')).toMatchObject({
    status: 'reported',
    detail: expect.stringContaining('rests on few frames (60)'),
  });
  expect(comparisonText(hitch)).toMatch(/frame time p99\*[^]*\* Rests on .*few frames \(60\)/);

  const slower = compare([recordingOf(timesUs)], [recordingOf(timesUs.map((us) => 2 * us))]);
  expect(Object.keys(failures(slower))).toEqual(expect.arrayContaining(['fps', 'frame time p50']));
});

test('allowFaster lets only an improvement pass', () => {
  const [slow, fast] = [runsAt(30), runsAt(60)];
  expect(compare(slow, fast).passed).toBe(false);
  expect(compare(slow, fast, { allowFaster: true }).passed).toBe(true);
  expect(compare(fast, slow, { allowFaster: true }).passed).toBe(false);
});

test('an error in any run of one side alone fails, and one that both sides have does not', () => {
  const [good, bad] = [() => parse(GOOD_BOOT), () => parse([...GOOD_BOOT, ...oopsAt(90)])];
  expect(failures(compare([good(), good()], [good(), bad(), good()]))).toEqual({
    'other errors': expect.stringMatching(/on the right only: .*NULL pointer/),
  });
  expect(compare([good(), bad()], [good(), good()]).passed).toBe(false);
  expect(compare([bad(), bad(), good()], [good(), bad()]).passed).toBe(true);
});

test('lost events and a step that differs fail in any run, which is named', () => {
  const gap = { type: 'gap', timeUs: 1, durationUs: 0, reason: 'full', lostEvents: 9 };
  const left = [[made.step(0)], [made.step(0), gap]];
  const right = [[made.step(0)], [made.step(0)], [made.step(0, { error: 'EIO' })]];
  expect(failures(compare(left, right))).toMatchObject({
    'events lost on the left': expect.stringMatching(/^left run 2 against right run 1: full/),
    'step results': expect.stringMatching(/^left run 1 against right run 3: 1 of 1 differ/),
  });
});

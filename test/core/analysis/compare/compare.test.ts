import { expect, test } from 'vitest';
import { compareCaptures } from '#core/analysis/compare/compare';
import { toJUnit } from '#core/analysis/compare/junit';
import { parseTolerances } from '#core/formats/tolerances';
import { made, modelOf } from '#test/support/events';

function compare(left, right, tolerances = {}) {
  return compareCaptures(
    modelOf(left),
    modelOf(right),
    parseTolerances(JSON.stringify(tolerances), 't.json'),
  );
}

const failedNames = ({ checks }) =>
  checks.filter(({ status }) => status === 'failed').map(({ name }) => name);
const jobsOf = (runUs, unit = 'gp') =>
  Array.from({ length: 50 }, (_, index) => made.job(1000 * (index + 1), runUs, { unit }));

test('the first step that differs is named, with both values', () => {
  const left = [made.step(0), made.step(1, { cmaPage: 256 }), made.step(2, { error: 'ENOMEM' })];
  const right = [made.step(0), made.step(1, { cmaPage: 512 }), made.step(2)];
  const first = { index: 1, description: 'first page 256 against 512' };
  expect(compare(left, right).steps).toEqual({ compared: 3, differing: 2, first });
});

test('what a board could not measure or carry out is no difference', () => {
  const left = [made.step(0, { cmaUsedPages: null }), made.step(1, { skipped: 'no GPU' })];
  expect(compare(left, [made.step(0, { cmaPage: 80 }), made.step(1, { handle: 1 })]).passed).toBe(
    true,
  );
});

test('a run that stopped short fails', () => {
  const cut = [made.step(0), { type: 'run.end', timeUs: 1, outcome: 'failed' }];
  expect(failedNames(compare([made.step(0), made.step(1)], cut))).toEqual([
    'the right run finished',
    'steps run',
  ]);
});

test('job times are judged by their percentiles, within the tolerance', () => {
  expect(compare(jobsOf(100), jobsOf(115)).passed).toBe(true);
  expect(
    failedNames(compare(jobsOf(100), jobsOf(115), { jobTimePercent: 10, jobDistance: 0.2 })),
  ).toEqual(['gp run time p50', 'gp run time p95', 'gp run time p99', 'gp run time shape']);
});

test('jobs on one side only fail, unless the other could not be watched for them', () => {
  const blind = { type: 'source', timeUs: 0, source: 'gpu-jobs', present: false, detail: '' };
  expect(failedNames(compare([], jobsOf(100)))).toEqual(['gp jobs']);
  expect(compare([blind], jobsOf(100)).passed).toBe(true);
});

test('a fault on one side fails', () => {
  expect(failedNames(compare([], [made.fault(1, 0)]))).toEqual(['Mali faults']);
  expect(compare([], [made.fault(1, 0)], { faults: 1 }).passed).toBe(true);
});

test('a misspelt tolerance is refused with its place', () => {
  expect(() => parseTolerances('{\n "fault": 1}', 't.json')).toThrow(
    't.json:2:11: fault: no such field',
  );
});

test('JUnit XML counts the failures and keeps names as text', () => {
  const xml = toJUnit(compare([], jobsOf(1, '<a&"\u0001')), 'a < b');
  expect(xml).toContain('name="a &#60; b" tests="6" failures="1"');
  expect(xml).toContain('name="&#60;a&#38;&#34;\uFFFD jobs"><failure');
});

const gapOf = (lostEvents) => ({
  type: 'gap',
  timeUs: 1,
  durationUs: 0,
  reason: 'full',
  lostEvents,
});

test('lost events fail it, even where both sides lost as many, up to the tolerance', () => {
  const lossy = [made.step(0), gapOf(3000), gapOf(2000)];
  expect(failedNames(compare(lossy, lossy))).toEqual([
    'events lost on the left',
    'events lost on the right',
  ]);
  const passesWith = (lostEvents) => compare([made.step(0)], lossy, { lostEvents }).passed;
  expect([4999, 5000, null].map(passesWith)).toEqual([false, true, true]);
});

test('no count of allowed events covers a gap of unknown size', () => {
  const passesWith = (tolerances) =>
    compare([made.step(0)], [made.step(0), gapOf(null)], tolerances).passed;
  const choices = [{}, { lostEvents: 1e9 }, { uncountedGaps: 1 }, { lostEvents: null }];
  expect(choices.map(passesWith)).toEqual([false, false, true, true]);
});

test('a run that was cut short needs allowUnfinished, and nothing more', () => {
  const cut = [made.step(0), gapOf(null), { type: 'run.end', timeUs: 1, outcome: 'failed' }];
  const passesWith = (allowUnfinished) => compare([made.step(0)], cut, { allowUnfinished }).passed;
  expect([false, true].map(passesWith)).toEqual([false, true]);
});

test('jobs against a silent source fail, and the silence is not given as zero', () => {
  const silent = { type: 'source', timeUs: 0, source: 'gpu-jobs', present: true, detail: '' };
  expect(compare([silent], [made.job(10, 5)]).checks).toContainEqual(
    expect.objectContaining({ name: 'gp jobs', status: 'failed', left: null, right: 1 }),
  );
});

test('steps that agree are not the whole run when a side died', () => {
  const died = [made.step(0), { type: 'run.end', timeUs: 1, outcome: 'panic' }];
  expect(compare(died, [made.step(0), made.step(1)]).steps.shortfall).toBe(
    'The left run ended in a panic after 1 of 2 steps.',
  );
  expect(compare(died, [made.step(0)]).steps.shortfall).toMatch(/panic after 1 step/);
});

import { expect, test } from 'vitest';
import { probeResults } from '#core/analysis/probe-results/results';
import { SHIPPED_PROBES } from '#core/analysis/probe-results/shipped-probes';
import { shippedProfile, shippedWorkload, simulate } from '#test/simulator/support';

const step = (op, fields = {}) => ({ type: 'step', op, error: null, durationUs: 10, ...fields });

test('one failure fails an operation, and only what passed is timed', () => {
  const copy = (fields) => step('g2d.copy', { bytes: 1000, variant: 'gem', ...fields });
  const [result] = probeResults([
    ...[10, 500, 20].map((durationUs) => copy({ durationUs, verified: true })),
    ...[copy({ skipped: 'No engine.' }), copy({ skipped: 'No engine.' })],
    copy({ verified: false, durationUs: 9000 }),
    copy({ variant: 'userptr miss', durationUs: 0 }),
  ]);
  expect(result).toMatchObject({
    verdict: 'fail',
    counts: { pass: 4, fail: 1, skipped: 2 },
    verified: 3,
    reasons: [
      { verdict: 'fail', text: 'The pixels were wrong.', count: 1 },
      { verdict: 'skipped', text: 'No engine.', count: 2 },
    ],
    timings: [
      { variant: 'gem', count: 3, medianUs: 20, minUs: 10, maxUs: 500, bytesPerSecond: 50e6 },
      { variant: 'userptr miss', bytesPerSecond: null },
    ],
  });
});

test('other steps are listed only if they failed, and then first', () => {
  const results = probeResults([
    step('prime.import'),
    step('g2d.fill', { skipped: 'No driver.' }),
    step('gem.close'),
    step('client.open', { error: 'ENODEV' }),
  ]);
  expect(results.map(({ op, verdict }) => `${op} ${verdict}`)).toEqual([
    'client.open fail',
    'g2d.fill skipped',
    'prime.import pass',
  ]);
});

test('of very many sizes, the frequent ones are kept and the rest counted', () => {
  const sizes = [...Array.from({ length: 150 }, (_, at) => at + 1), 150];
  const [{ timings, timingsLeftOut }] = probeResults(
    sizes.map((bytes) => step('map.fill', { bytes })),
  );
  expect([timings.length, timingsLeftOut]).toEqual([100, 50]);
  expect(timings.at(-1)).toMatchObject({ bytes: 150, count: 2 });
});

test.each(SHIPPED_PROBES)('the $title probe suits the profile that it names', (probe) => {
  expect(probe.suits(shippedProfile(shippedWorkload(probe.workloadId).profile))).toBe(true);
});

test('the PRIME probe tells self imports from foreign ones at each size', () => {
  const results = probeResults(simulate(shippedWorkload('probe-prime')).steps);
  expect(new Set(results.map(({ verdict }) => verdict))).toEqual(new Set(['pass']));
  const { timings } = results.find(({ op }) => op === 'prime.import');
  expect(timings.map(({ variant }) => variant)).toEqual([
    ...Array(5).fill('foreign'),
    ...Array(5).fill('self'),
  ]);
});

import { describe, expect, test } from 'vitest';
import { KIB, US_PER_SECOND } from '#core/base/units';
import { made } from '#test/support/events';
import { scan, unscannedRecording } from '#test/support/holders';
import { diagnose, findingsOf, verdicts } from './support';

let nextPfn = 0x1000;

/** A buffer that a task holds between two moments, in seconds. */
function held(from, to, pages = 16, fields = {}) {
  const pfn = (nextPfn += pages) - pages;
  const request = made.alloc(from * US_PER_SECOND, pfn, pages, { task: 'app-7', ...fields });
  return to === null ? [request] : [request, made.release(to * US_PER_SECOND, pfn, pages)];
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).flat();
const inOrder = (events, endSeconds) =>
  [...events, made.job(endSeconds * US_PER_SECOND, 1)].sort((a, b) => a.timeUs - b.timeUs);
const leaksOf = (events, endSeconds) =>
  findingsOf(inOrder(events, endSeconds)).filter(({ kind }) => kind === 'leak.buffers');
const subjectsOf = (...given) => leaksOf(...given).map(({ subject }) => subject);
const clips = (count, fields = {}) =>
  times(count, (clip) => times(3, (frame) => held(clip + frame / 10, clip + 0.9, 768, fields)));

describe('a recording from before there were scans', () => {
  test('has its leak of varied sizes first, and the failure as its effect', () => {
    const findings = findingsOf(unscannedRecording('leak-until-failure'));
    expect(verdicts(findings)).toEqual([
      'error leak.buffers likely',
      'error cma.fragmented certain',
      expect.stringMatching(/^info cma.slow /),
    ]);
    expect(findings[0]).toMatchObject({
      subject: 'thumbd',
      title: 'thumbd leaks CMA, at 225 KiB a second',
    });
    expect(findings[1].actions).toEqual([expect.stringContaining('Fix the leak first')]);
  });

  test('has the leak of a program that ended first, once', () => {
    const findings = findingsOf(unscannedRecording('leak-that-ends'));
    expect(findings).toMatchObject([
      { kind: 'leak.buffers', subject: 'thumbd' },
      { kind: 'cma.slow' },
    ]);
  });
});

test.each([
  ['varied sizes', times(20, (index) => held(index, null, 5 + ((index * 7) % 13))), 20],
  ['an end before that of the recording', times(20, (index) => held(index, 20)), 300],
  ['a late start', [...held(0, null, 999), ...times(20, (index) => held(200 + index, null))], 220],
  ['far larger churn', [...clips(30), ...times(30, (index) => held(index + 0.5, null, 2))], 30],
  [
    'one buffer that is made ever larger',
    times(30, (index) => held(index, index + 1.01, 10 + index)),
    30,
  ],
  [
    'threads that a trace does not tie together',
    times(20, (index) => held(index, null, 4, { task: `app-${index + 1}` })),
    20,
  ],
  [
    'threads of other names',
    [
      ...held(0, null, 1, { pid: 7 }),
      ...times(20, (index) => held(index, null, 4, { task: `w${index}-${index + 9}`, pid: 7 })),
    ],
    20,
  ],
])('a leak is found with %s', (_, events, endSeconds) => {
  const innocents = [
    ...clips(endSeconds, { task: 'player-90' }),
    ...times(60, () => held(0, null, 256, { task: 'pool-91' })),
  ];
  expect(subjectsOf([...events, ...innocents], endSeconds)).toEqual(['app']);
});

test.each([
  ['a warm-up', times(20, (index) => held(index / 2, null)), 14],
  ['a warm-up of a program that ends', times(20, (index) => held(index / 2, 15)), 15],
  [
    'a pool with a few later buffers',
    [
      ...times(50, (index) => held(index / 100, null)),
      ...times(4, (index) => held(4 + 4 * index, null)),
    ],
    17,
  ],
  [
    'a ring that is slow to fill',
    times(200, (index) => held(index, index + 20)).filter(({ timeUs }) => timeUs < 199e6),
    199,
  ],
  [
    'a cache that is emptied again and again',
    times(4, (round) => times(15, (index) => held(round * 16 + index, round * 16 + 15))),
    63,
  ],
  [
    'processes of one name that each hold a little',
    times(20, (index) => held(index, null, 4, { task: `app-${index + 1}`, pid: index + 1 })),
    20,
  ],
])('%s is no leak', (_, events, endSeconds) => {
  expect(subjectsOf(events, endSeconds)).toEqual([]);
});

test('the rate is that of the floor, whatever comes and goes above it', () => {
  const events = [...clips(30), ...times(30, (index) => held(index + 0.95, null, 25))];
  const [leak] = diagnose(inOrder(events, 30)).processLeaks();
  expect(leak.bytesPerSecond / KIB).toBeCloseTo(100, -1);
});

test('the process that keeps what it is given leaks, and not the one that asks', () => {
  const names = { 7: 'app', 8: 'sink' };
  const events = times(10, (round) => [
    ...times(4, (index) => held(round * 2 + 0.1 + index * 0.4, null, 16, { pid: 7 })),
    scan(
      (round * 2 + 2) * US_PER_SECOND,
      names,
      times(4 * (round + 1), (id) => ({ id: `${id}`, pages: 16, pids: [8] })),
    ),
  ]);
  expect(subjectsOf([scan(0, {}, []), ...events], 20)).toEqual(['sink']);
});

test('a small leak is not blamed for the failure of a far larger request', () => {
  const leak = times(20, (index) => held(index, null));
  const severityWith = (pages) => leaksOf([...leak, made.alloc(20e6, null, pages)], 60)[0].severity;
  expect([severityWith(100), severityWith(5000)]).toEqual(['error', 'warning']);
});

test('releases that were lost make no leak', () => {
  const gap = (seconds) => ({
    type: 'gap',
    timeUs: seconds * 1e6,
    durationUs: 1,
    reason: 'overrun',
    lostEvents: 1,
  });
  expect(
    subjectsOf(
      times(30, (index) => [...held(index, null), gap(index + 0.5)]),
      30,
    ),
  ).toEqual([]);
});

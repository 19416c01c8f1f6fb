import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { eventSchema } from '#core/formats/events/index';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { MIB } from '#core/base/units';
import { adviseCma } from '#simulator/prediction/advice/advise-cma';
import { inferStart } from '#simulator/prediction/replay/area-start';
import { CmaRecording } from '#simulator/prediction/replay/cma-recording';
import { Predictor } from '#simulator/prediction/twin/predictor';
import { letFollow, made, modelOf } from '#test/support/events';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { churnSteps, videoChurnEvents } from '../advice/support';
import { shippedProfile, shippedWorkload, simulate } from '../../support';
import { follow } from './support';

const qemu = shippedProfile();
const BASE = 0x1000;
const OPENING = [made.area(), made.snapshot()];

function recordingOf(events) {
  const recording = new CmaRecording(qemu);
  letFollow(recording, events);
  return recording;
}

afterEach(() => vi.restoreAllMocks());

test("it predicts every placement of the real kernel's trace, on the same time axis", () => {
  const board = videoChurnEvents();
  const starts = recordingOf(board)
    .areas()
    .map((area) => inferStart(area, qemu).start);
  const { requests, events } = follow(board, { starts });
  expect(requests).toEqual({ right: 160, diverged: 0, knockOn: 0 });
  expect(events.map((event) => eventSchema.parse(event)).at(-1).message).toBe(
    'Predicted 160 of 160 CMA requests.',
  );
  expect(modelOf(events).startUs).toBe(modelOf(board).startUs);
});

test('a twin with nothing to predict gives no clean verdict', () => {
  const { events } = follow(OPENING);
  expect(events.at(-1).message).toBe('There was nothing to predict.');
  expect(diagnose(events).conclude().verdict).toMatchObject({
    outcome: 'inconclusive',
    summary: 'There is too little here to judge.',
  });
});

test('it predicts failures, with or without a snapshot', () => {
  const board = simulate(churnSteps(5), withCmaBytes(qemu, 12 * MIB));
  const errorsOf = (run) => run.of('cma.alloc').map(({ error }) => error);
  expect(errorsOf(board)).toContain('ENOMEM');
  expect(errorsOf(follow(board.events))).toEqual(errorsOf(board));
  const unseen = board.events.filter(({ type }) => type !== 'cma.snapshot');
  expect(follow(unseen).requests).toEqual({ right: 60, diverged: 0, knockOn: 0 });
});

describe('the predictor is never told an outcome', () => {
  /** Every argument of every call that the predictor gets. */
  function toldOf(events) {
    const spies = ['start', 'request', 'release'].map((name) =>
      vi.spyOn(Predictor.prototype, name),
    );
    const predictions = follow(events).events.filter(({ type }) => /^(cma|gpu)\./.test(type));
    const calls = spies.map((spy) => structuredClone(spy.mock.calls));
    vi.restoreAllMocks();
    return { calls, predictions };
  }

  test('other page frames, latencies, retries and waits change nothing that it gets', () => {
    const boardWith = ([first, second, latencyUs, waitUs]) => [
      ...OPENING,
      made.alloc(100 + latencyUs, BASE + first, 8, { latencyUs, busyRetries: first % 3 }),
      made.alloc(200 + latencyUs, BASE + second, 16, { latencyUs, migratedPages: second % 5 }),
      made.release(300, BASE + first, 8),
      made.job(400 + waitUs + 50, 50, { waitUs }),
    ];
    const expected = toldOf(boardWith([0, 8, 1, 0]));
    const outcomes = fc.tuple(
      fc.nat(400),
      fc.integer({ min: 500, max: 900 }),
      fc.nat(90),
      fc.nat(900),
    );
    const property = fc.property(outcomes, (outcome) => {
      expect(toldOf(boardWith(outcome))).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
    expect(expected.calls.map((calls) => calls.length)).toEqual([1, 2, 1]);
  });

  test('a refusal looks the same as a buffer that is released at once', () => {
    const served = toldOf([...OPENING, made.alloc(5, BASE + 64, 8), made.release(5, BASE + 64, 8)]);
    expect(toldOf([...OPENING, made.alloc(5, null, 8, { error: 'EBUSY' })])).toEqual(served);
  });
});

describe('divergences', () => {
  test('pinned pages', () => {
    const { causes, requests } = follow(simulate(shippedWorkload('pinned-pages')).events);
    expect(causes).toEqual([expect.stringMatching(/^Pinned pages/)]);
    expect(requests).toEqual({ right: 3, diverged: 1, knockOn: 0 });
  });

  test('an unknown user is marked once, however much follows from it', () => {
    const board = simulate([{ op: 'heap.alloc', bytes: '3M', as: 'hidden' }, ...churnSteps(2)]);
    const { causes, requests } = follow(board.events.filter(({ owner }) => owner !== 'hidden'));
    expect(causes).toEqual([expect.stringMatching(/^An unknown user of CMA.*0x7b500000/)]);
    expect(requests.knockOn).toBeGreaterThan(20);
  });

  test('a second cause is still marked after the first', () => {
    const { causes, requests } = follow([
      ...OPENING,
      made.alloc(1, BASE + 10, 10),
      made.alloc(2, BASE + 20, 100),
      made.alloc(3, BASE + 300, 100, { busyRetries: 2 }),
    ]);
    expect(causes).toEqual([
      expect.stringMatching(/^An unknown/),
      expect.stringMatching(/^Pinned pages: 2/),
    ]);
    expect(requests).toEqual({ right: 0, diverged: 2, knockOn: 1 });
  });

  test('after lost events it starts again from the next snapshot', () => {
    const gap = { type: 'gap', timeUs: 2, reason: 'overrun', durationUs: 1, lostEvents: 1 };
    const held = [{ page: 0, pages: 60 }];
    const { causes, requests } = follow([
      ...OPENING,
      made.alloc(1, BASE, 10),
      gap,
      made.snapshot(held, 3),
      made.snapshot(held, 4),
      made.release(5, BASE, 10),
      made.alloc(6, BASE + 60, 20),
      made.alloc(7, BASE, 10),
    ]);
    expect(causes).toEqual([expect.stringMatching(/^Lost events/)]);
    expect(requests.right).toBe(3);
  });
});

test('no order of events, however wrong, makes it or the advice throw', () => {
  const pfn = fc.integer({ min: BASE - 50, max: BASE + 1100 });
  const pages = fc.nat(300);
  const event = fc.oneof(
    fc
      .tuple(fc.option(pfn), pages, fc.nat(40))
      .map(([at, size, alignOrder]) => made.alloc(1, at, size, { alignOrder })),
    fc.tuple(pfn, pages).map(([at, size]) => made.release(1, at, size)),
    fc.array(fc.record({ page: fc.nat(1100), pages }), { maxLength: 3 }).map(made.snapshot),
    fc.constant(made.area()),
  );
  const property = fc.property(fc.array(event, { maxLength: 25, size: 'max' }), (some) => {
    const events = [...some, made.alloc(2, BASE, 1)];
    expect(follow(events).events.at(-1).type).toBe('run.end');
    expect(adviseCma(recordingOf(events), { profile: qemu }).requests).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Pipeline } from '#core/analysis/pipeline';
import { Leftovers } from '#core/analysis/cut/leftovers';
import { eventSchema } from '#core/formats/events/index';
import { isFailure, opensCut, startUsOf } from '#core/formats/events/traits';
import { shippedProfile, shippedWorkload, simulate } from '#test/simulator/support';
import { made, pipelineOf } from '#test/support/events';

const SEED = 16;
const STEP_US = 400_000;
const BASE_PFN = made.area().basePfn;

/** What a file gives back: the snapshot must survive JSON and the schema. */
const stored = (event) => eventSchema.parse(JSON.parse(JSON.stringify(event)));

function cutAt(events, fromUs) {
  const leftovers = new Leftovers();
  const index = events.findIndex((event) => event.timeUs >= fromUs && !opensCut(event));
  for (const event of events.slice(0, index)) leftovers.add({ ...event });
  return [...leftovers.snapshot(fromUs).map(stored), ...events.slice(index)];
}

function stateOf(events) {
  const pipeline = new Pipeline();
  const model = pipeline.keepHistory();
  const { figures, diagnosis, summary } = pipelineOf(events, pipeline);
  const { runs, seen, isComplete, hasSnapshot } = figures.areas.of({ areaId: 0 });
  const alive = [...model.buffers.records.values()].filter(({ toUs }) => toUs === null);
  const { cmaRegions, cmaHolders } = summary.result();
  return {
    area: { runs: runs.list(), seen, isComplete, hasSnapshot, cmaRegions },
    pageMap: model.cma
      .select()
      ?.history.runsAt(Infinity)
      .list()
      .flatMap(({ page, pages, owner }) =>
        Array.from({ length: pages }, (_, at) => `${page + at} ${owner}`),
      )
      .join(),
    buffers: alive.map(({ holders, ...buffer }) => ({
      ...buffer,
      holders: holders.filter(({ toUs }) => toUs === null),
    })),
    cmaHolders,
    report: model.boardReport,
    sources: [...model.sources.values()].map(({ source, present }) => [source, present]),
    // A cut keeps only the last of the gaps before it, and so counts fewer.
    findings: diagnosis.findings().map((one) => (one.kind === 'data.gap' ? one.kind : one)),
  };
}

const upTo = (max) => fc.integer({ min: 0, max });
const OPERATIONS = ['alloc', 'alloc', 'release', 'create', 'create', 'hold', 'drop', 'free'];
const operation = fc.record({
  op: fc.constantFrom(...OPERATIONS, 'map', 'map', 'unmap', 'usage', 'scan', 'rare'),
  slot: upTo(15),
  size: upTo(3),
  who: upTo(2),
});

/** A recording in which programs take and give up pages, buffers and mappings, and then fail. */
function recordingOf({ operations, hasBitmap, failedPages, faultSlot }) {
  const events = [
    { type: 'source', timeUs: 0, source: 'cma-bitmap', present: hasBitmap, detail: '' },
    made.area(),
    ...(hasBitmap ? [made.snapshot([{ page: 0, pages: 20 }])] : []),
    { type: 'board.report', timeUs: 0, report: { kernel: '6.12.0' } },
  ];
  const alive = [];
  for (const [index, { op, slot, size, who }] of operations.entries()) {
    const timeUs = (index + 1) * STEP_US;
    // The runs of the lower slots overlap, and so are split. Scans find the upper ones, which are whole.
    const isWhole = slot >= 12;
    const [pfn, pages] = isWhole
      ? [BASE_PFN + slot * 64, 25]
      : [BASE_PFN + slot * 60, (size + 1) * 25];
    const [address, bytes] = [slot * 0x10000, (size + 1) * 0x8000];
    const buffer = alive[slot % alive.length];
    const reference = { kind: ['handle', 'fd', 'mapping'][who], holder: `app ${size % 2}` };
    const add = (type, fields) => events.push({ type, timeUs, ...fields });
    if (op === 'alloc')
      events.push(made.alloc(timeUs, pfn, pages, { task: `app${who}-${who + 9}`, pid: who + 9 }));
    else if (op === 'release') events.push(made.release(timeUs, pfn, pages));
    else if (op === 'map') events.push(made.map(timeUs, address, bytes, `texture ${index}`));
    else if (op === 'unmap') events.push(made.unmap(timeUs, address, bytes));
    else if (op === 'create') {
      alive.push(index);
      const place = who || isWhole ? null : pfn;
      add('buffer.create', { buffer: index, label: `b${index}`, kind: 'heap', bytes, pfn: place });
    } else if (op === 'usage') {
      const unknown = { usedPages: null, lentPages: null, largestFreePages: null };
      add('cma.usage', { area: 'reserved', totalPages: 1024, idlePages: pages, ...unknown });
    } else if (op === 'scan') {
      const processes = [0, 1, 2].map((one) => ({ pid: one + 9, name: `app${one}` }));
      const buffers = [
        { id: 'old', pages: 7, pids: [who + 9] },
        ...(isWhole ? [{ id: `at ${slot}`, pfn, pages, pids: [9, 10].slice(0, size) }] : []),
      ];
      add('cma.holders', { durationUs: 0, processes, buffers });
    } else if (op === 'rare') {
      if (slot === 0) add('gap', { reason: 'overrun', durationUs: 0, lostEvents: 3 });
      if (slot === 1 && hasBitmap) events.push(made.snapshot([{ page: 100, pages }], timeUs));
    } else if (buffer === undefined) continue;
    else if (op === 'free')
      add('buffer.free', { buffer: alive.splice(alive.indexOf(buffer), 1)[0] });
    else add(`buffer.${op}`, { buffer, ...reference });
  }
  const endUs = (operations.length + 1) * STEP_US;
  const fault = made.fault(endUs, faultSlot * 0x8000 + 4);
  return [...events, made.alloc(endUs, null, failedPages, { task: 'asker-7' }), fault];
}

test('a cut, and a cut of that, end in the state and the diagnosis of the whole', () => {
  const recording = fc.record({
    operations: fc.array(operation, { maxLength: 120, size: 'max' }),
    hasBitmap: fc.boolean(),
    failedPages: fc.integer({ min: 1, max: 1100 }),
    faultSlot: upTo(36),
  });
  const property = fc.property(recording, upTo(100), upTo(100), (plan, a, b) => {
    const whole = recordingOf(plan);
    const momentAt = (percent) => 1 + Math.floor(((whole.at(-1).timeUs - 1) * percent) / 100);
    const once = cutAt(whole, momentAt(Math.min(a, b)));
    const twice = cutAt(once, momentAt(Math.max(a, b)));
    const expected = stateOf(whole);
    expect(stateOf(once)).toEqual(expected);
    expect(stateOf(twice)).toEqual(expected);
    const kept = twice.filter((event) => !opensCut(event)).length;
    expect(twice[0].droppedEvents + kept).toBe(whole.length);
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
});

describe.each([
  ['fragmentation', 'qemu-exynos4210'],
  ['leak', 'qemu-exynos4210'],
  ['gpu-fault-freed', 'origen-mainline'],
  ['gpu-fault-overrun', 'origen-mainline'],
])('the workload %s, cut just before its first failure', (name, profile) => {
  test('has the same errors as the whole, and begins at the cut', () => {
    const { events } = simulate(shippedWorkload(name), shippedProfile(profile));
    const fromUs = Math.floor(startUsOf(events.find(isFailure)));
    const cut = cutAt(events, fromUs);
    const errorsOf = (some) => stateOf(some).findings.filter((one) => one.severity === 'error');
    expect(errorsOf(events)).not.toEqual([]);
    expect(errorsOf(cut)).toEqual(errorsOf(events));

    const pipeline = new Pipeline();
    const model = pipeline.keepHistory();
    pipelineOf(cut, pipeline);
    expect(model.startUs).toBe(fromUs);
  });
});

test('a slow leak is named from the last moments, and a pool that is renewed is not', () => {
  const events = [made.area({ pages: 4096 }), made.snapshot()];
  const take = (timeUs, page, pages, name, pid) =>
    events.push(made.alloc(timeUs, BASE_PFN + page, pages, { task: `${name}-${pid}`, pid }));
  for (let slot = 0; slot < 20; slot++) take(1, 3000 + slot * 50, 50, 'pool', 8);
  for (let minute = 1; minute <= 100; minute++) {
    const [timeUs, page] = [minute * 60e6, 3000 + (minute % 20) * 50];
    take(timeUs, (minute - 1) * 30, 30, 'leaker', 7);
    events.push(made.release(timeUs, BASE_PFN + page, 50));
    take(timeUs, page, 50, 'pool', 8);
  }
  events.push(made.alloc(6010e6, null, 200, { task: 'asker-9' }));

  const { findings } = stateOf(cutAt(events, 6006e6));
  expect(findings).toEqual(stateOf(events).findings);
  const leaks = findings.filter(({ kind }) => kind === 'leak.buffers');
  expect(leaks).toMatchObject([{ subject: 'leaker', severity: 'error' }]);
});

test('a cut that leaves out a failure is not clear, and counts only its own requests', () => {
  const before = [
    made.area(),
    made.snapshot(),
    made.alloc(1, BASE_PFN, 10),
    made.alloc(2, null, 2000),
  ];
  const { summary, diagnosis } = pipelineOf(cutAt([...before, made.alloc(9, BASE_PFN + 10, 5)], 5));
  expect(summary.result()).toMatchObject({
    cut: { fromUs: 5, droppedEvents: 4, droppedFailures: 1 },
    cmaRequests: { count: 1, failed: 0, peakPages: 15, isPeakWhole: true },
  });
  expect(diagnosis.conclude().verdict.outcome).toBe('inconclusive');
});

test('the snapshot does not grow with what was taken and given back', () => {
  const lengthAfter = (rounds) => {
    const leftovers = new Leftovers();
    for (let buffer = 0; buffer < rounds; buffer++) {
      const timeUs = buffer;
      [
        made.alloc(timeUs, BASE_PFN, 8),
        {
          type: 'buffer.create',
          timeUs,
          buffer,
          label: `b${buffer}`,
          kind: 'gem',
          bytes: 1,
          pfn: null,
        },
        made.map(timeUs, 0x1000, 0x1000, `b${buffer}`),
        made.unmap(timeUs, 0x1000, 0x1000),
        { type: 'buffer.free', timeUs, buffer },
        made.release(timeUs, BASE_PFN, 8),
      ].forEach(leftovers.add);
    }
    return leftovers.snapshot(rounds).length;
  };
  expect(lengthAfter(2000)).toBe(lengthAfter(2));
});

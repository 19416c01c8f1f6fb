import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TraceEventWriter } from '#core/presentation/export/trace-events';
import { SEED } from '#test/core/reading/support';
import { shippedProfile, simulate } from '#test/simulator/support';
import { made, reconcile } from '#test/support/events';
import { kmscubeTrace } from '#test/support/kmscube-traces';

const SCENE = { op: 'gpu.scene', client: 'game', frames: 90, width: 1024, height: 600 };
const scene = simulate([SCENE], shippedProfile('origen-mainline')).events;

function exported(events) {
  let text = '';
  const writer = new TraceEventWriter((more) => (text += more));
  const process = writer.addProcess('test');
  reconcile(events).forEach((event) => process.add(event));
  process.finish();
  writer.finish();
  return JSON.parse(text).traceEvents;
}

/** As Perfetto's importer reads them: it rounds the start and the length to nanoseconds apart. */
function slicesOf(traceEvents) {
  return traceEvents
    .filter(({ ph }) => ph === 'X')
    .map((slice) => {
      const startNs = Math.round(slice.ts * 1000);
      return { ...slice, startNs, endNs: startNs + Math.round(slice.dur * 1000) };
    });
}

/** The importer drops a slice before 0, and one that begins inside another and ends after it. */
function dropped(traceEvents) {
  const slices = slicesOf(traceEvents);
  const straddles = (one, other) =>
    one.tid === other.tid &&
    one.startNs > other.startNs &&
    one.startNs < other.endNs &&
    one.endNs > other.endNs;
  return slices.filter((one) => one.startNs < 0 || slices.some((other) => straddles(one, other)));
}

/** Each arrow, as the slices to which the importer binds its ends. It points at the later one. */
function flowsOf(traceEvents) {
  const slices = slicesOf(traceEvents);
  const enclosing = ({ tid, ts }) =>
    slices.find((one) => one.tid === tid && one.ts < ts && ts < one.ts + one.dur);
  // It ignores a flow whose id is no number.
  const finishes = traceEvents.filter(({ ph, id }) => ph === 'f' && Number.isInteger(id));
  return traceEvents
    .filter(({ ph }) => ph === 's')
    .map((start) => [enclosing(start), enclosing(finishes.find(({ id }) => id === start.id))])
    .map((ends) => ends.sort((a, b) => a.ts - b.ts).map(({ args }) => args));
}

test('frames at 60 Hz, which end on no whole nanosecond, all stay on one track', () => {
  const traceEvents = exported(scene);
  const frames = slicesOf(traceEvents).filter(({ name }) => name.endsWith('frame'));
  expect(dropped(traceEvents)).toEqual([]);
  expect(frames).toHaveLength(SCENE.frames);
  expect(new Set(frames.map(({ tid }) => tid)).size).toBe(1);
});

test('no slice is dropped, however they overlap', () => {
  const us = fc.double({ min: 0, max: 100, noNaN: true });
  fc.assert(
    fc.property(fc.array(fc.tuple(us, us), { maxLength: 30 }), (times) => {
      const traceEvents = exported(times.map(([timeUs, runUs]) => made.job(timeUs, runUs)));
      expect(dropped(traceEvents)).toEqual([]);
      expect(slicesOf(traceEvents)).toHaveLength(times.length);
    }),
    SEED,
  );
});

test("flows lead from a simulated frame's GP job to its PP job, and on to its flip", () => {
  const flows = flowsOf(exported(scene));
  expect(flows).toHaveLength(2 * SCENE.frames);
  for (const [from, to] of flows) {
    expect(to.frame ?? to.shows).toBe(from.frame);
    expect(to.unit).toBe(from.unit === 'gp' ? 'pp' : undefined);
  }
});

test("a real trace has a track for each PP, and flows between each frame's jobs", () => {
  const traceEvents = exported(kmscubeTrace('pp-bound').events);
  const tracks = traceEvents.filter(({ ph }) => ph === 'M').map(({ args }) => args.name);
  expect(tracks).toEqual(expect.arrayContaining(['Mali pp', 'Mali pp3', 'Frames crtc 1']));
  expect(dropped(traceEvents)).toEqual([]);

  const flows = flowsOf(traceEvents);
  // In this trace the PP ring's numbers are one ahead of the GP's.
  const steps = flows.filter(([from]) => from.unit === 'gp').map(([gp, pp]) => pp.job - gp.job);
  expect(steps).toEqual(Array(41).fill(1));
  expect(flows.filter(([, to]) => 'shows' in to)).toHaveLength(41);
});

test('slices are named after their buffers', () => {
  const steps = [{ op: 'gem.create', client: 'app', bytes: '1M', contiguous: true, as: 'scanout' }];
  const traceEvents = exported(simulate(steps).events);
  const names = (ph) => traceEvents.filter((event) => event.ph === ph).map(({ name }) => name);
  expect(names('b')).toEqual(['scanout']);
  expect(names('X')).toContain('scanout: 1 MiB');
});

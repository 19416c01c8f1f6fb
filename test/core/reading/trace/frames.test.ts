import { describe, expect, test } from 'vitest';
import { MaliProfilingParser } from '#core/reading/mali-profiling-parser';
import { parseTrace } from '#test/support/kmscube-traces';
import { parse } from '../support';

const at = (ms, event, pid = 7) =>
  `app-${pid} [000] .... ${(100 + ms / 1000).toFixed(6)}: ${event}`;
const delivered = (ms, seq, rest = 'file=c0e57f00, crtc=0') =>
  at(ms, `drm_vblank_event_delivered: ${rest}, seq=${seq}`);
const timings = (lines) =>
  parseTrace(lines)
    .filter(({ type }) => type === 'gpu.frame')
    .map(({ frameUs, missedVsyncs }) => [frameUs, missedVsyncs]);
const UNTIMED = [null, null];

describe('page flips', () => {
  test('are timed from the one before, and count the vblanks that they missed', () => {
    expect(timings([delivered(0, 5), delivered(16, 6), delivered(66, 9)])).toEqual([
      UNTIMED,
      [16_000, 0],
      [50_000, 2],
    ]);
  });

  test('keep count as the counter wraps, and claim no vsync where it stands still', () => {
    expect(timings([delivered(0, 2 ** 32 - 1), delivered(33, 1), delivered(35, 1)])).toEqual([
      UNTIMED,
      [33_000, 1],
      [2000, null],
    ]);
  });

  test.each(['file=(nil)', 'file=00000000', 'pid=0'])(
    'of the kernel (%s) are timed, but for the one that follows a program',
    (nobody) => {
      const kernels = (ms, seq) => delivered(ms, seq, `${nobody}, crtc=0`);
      const program = [kernels(0, 4), delivered(16, 5)];
      const lines = [...program, kernels(400, 28), kernels(900, 58), kernels(916, 59)];
      expect(timings(lines)).toEqual([UNTIMED, [16_000, 0], UNTIMED, UNTIMED, [16_000, 0]]);
    },
  );

  test('of two displays are timed apart', () => {
    const second = 'file=c0e57f00, crtc=1';
    const lines = [delivered(0, 5), delivered(1, 90, second), delivered(16, 6)];
    expect(timings(lines)).toEqual([UNTIMED, UNTIMED, [16_000, 0]]);
  });

  test.each(['file=c0e57f00', 'pid=812'])('leave out a vblank that %s asked for', (client) => {
    const fields = `${client}, crtc=0`;
    const lines = [
      at(0, `drm_vblank_event_queued: ${fields}, seq=7`),
      delivered(1, 5, fields),
      delivered(33, 7, fields),
      delivered(51, 8, fields),
    ];
    expect(timings(lines)).toEqual([UNTIMED, [50_000, 2]]);
  });

  test('are not timed across lost events or a pause', () => {
    const lines = [delivered(0, 5), 'CPU:0 [LOST 9 EVENTS]', delivered(90, 9), delivered(9000, 99)];
    expect(timings(lines)).toEqual([UNTIMED, UNTIMED, UNTIMED]);
  });

  test('that are all slow are no pauses', () => {
    const lines = [0, 1, 2, 3].map((frame) => delivered(3000 * frame, 180 * frame));
    expect(timings(lines).slice(2)).toEqual([
      [3e6, 179],
      [3e6, 179],
    ]);
  });

  test('are asked for by a trace that has only vblanks', () => {
    expect(parseTrace([at(0, 'drm_vblank_event: crtc=0, seq=5')])).toMatchObject([
      { source: 'frames', present: false },
    ]);
  });
});

test('a wait for a fence is paired with its own thread', () => {
  const fence = (timeline) => `driver=drm_sched timeline=${timeline} context=16 seqno=3`;
  const events = parseTrace([
    at(0, `dma_fence_wait_end: ${fence('gp')}`, 3),
    at(1, `dma_fence_wait_start: ${fence('pp')}`, 1),
    at(2, `dma_fence_wait_start: ${fence('gp')}`, 2),
    at(5, `dma_fence_wait_end: ${fence('gp')}`, 2),
    at(9, `dma_fence_wait_end: ${fence('pp')}`, 1),
  ]);
  expect(events).toMatchObject([
    { type: 'gpu.wait', on: 'fence', timeline: 'gp', task: 'app-2', durationUs: 3000 },
    { type: 'gpu.wait', on: 'fence', timeline: 'pp', task: 'app-1', durationUs: 8000 },
  ]);
});

describe("the vendor driver's waits for vsync", () => {
  const [SUSPEND, RESUME] = [0x0300001a, 0x0400001a];
  const EDGES = [
    [10, SUSPEND],
    [16, RESUME],
    [30, SUSPEND],
    [33, RESUME],
  ];
  const traced = EDGES.map(([ms, id]) => at(ms, `mali_timeline_event: event=${id}`));
  const recorded = EDGES.map(([ms, id]) => `${ms * 1e6} ${id} 812 815 0 0 0`);

  test.each([
    ['its tracepoint', () => parseTrace(traced)],
    ['its recorder', () => parse(recorded, (onEvent) => new MaliProfilingParser(onEvent))],
  ])('each end a frame, from %s', (_, read) => {
    expect(read()).toMatchObject([
      { type: 'gpu.wait', on: 'vsync', durationUs: 6000 },
      { type: 'gpu.frame', frameUs: null },
      { type: 'gpu.wait', on: 'vsync', durationUs: 3000 },
      { type: 'gpu.frame', frameUs: 17_000, missedVsyncs: null },
    ]);
  });

  test('do not count the frames again that DRM reports', () => {
    const lines = traced.toSpliced(3, 0, delivered(32, 6)).toSpliced(1, 0, delivered(15, 5));
    expect(timings(lines)).toEqual([UNTIMED, [17_000, 0]]);
  });
});

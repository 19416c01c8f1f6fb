import { describe, expect, test } from 'vitest';
import { shippedProfile, simulate } from '#test/simulator/support';
import { made } from '#test/support/events';
import { busyHostRecording, kmscubeTrace } from '#test/support/kmscube-traces';
import { findingsOf, kinds, verdicts } from './support';

function jobs(count, everyUs, runUs, fields = {}, fromUs = 0) {
  return Array.from({ length: count }, (_, index) =>
    made.job(fromUs + (index + 1) * everyUs, runUs, { unit: 'pp', ...fields }),
  );
}

test.each([
  ['long PP jobs', jobs(90, 33_333, 22_000), ['warning gpu.pp-bound likely']],
  ['long GP jobs', jobs(90, 33_333, 22_000, { unit: 'gp' }), ['warning gpu.gp-bound likely']],
  ['short jobs back to back', jobs(900, 3000, 2950), ['info gpu.saturated likely']],
  [
    'short jobs long queued',
    jobs(90, 33_333, 2000, { waitUs: 30_000 }),
    ['warning gpu.waiting possible'],
  ],
  ['jobs that fit a frame', jobs(300, 16_667, 12_000), []],
  ['one long job', [...jobs(1, 1, 300_000), ...jobs(300, 16_667, 4000)], []],
  [
    'a slow scene in a long capture',
    [...jobs(6000, 16_667, 4000), ...jobs(60, 33_333, 25_000, {}, 101e6)],
    ['warning gpu.pp-bound likely'],
  ],
])('from job times alone: %s', (_, events, expected) => {
  expect(verdicts(findingsOf(events))).toEqual(expected);
});

const TEXTURE = { op: 'gpu.alloc', client: 'game', bytes: '48M', as: 'texture' };

test.each([
  ['gpu.gp-bound', { vertices: 600_000 }],
  ['gpu.pp-bound', { fragmentCost: 30 }],
  [
    'gpu.bandwidth-bound',
    {
      textures: [{ buffer: 'texture' }],
      overdraw: 12,
      fragmentCost: 0.5,
      width: 1920,
      height: 1080,
    },
  ],
  ['gpu.waiting', { cpuMs: 30 }],
])('a simulated scene gives %s', (kind, work) => {
  const scene = { op: 'gpu.scene', client: 'game', frames: 60, width: 1024, height: 600, ...work };
  const { events } = simulate([TEXTURE, scene], shippedProfile('origen-mainline'));
  expect(kinds(findingsOf(events))).toEqual([kind]);
});

test.each([
  ['pp-bound', ['warning gpu.pp-bound likely']],
  ['gpu-mostly-idle', ['warning gpu.waiting likely']],
])('the trace of kmscube, %s, has one verdict', (name, expected) => {
  expect(verdicts(findingsOf(kmscubeTrace(name).events))).toEqual(expected);
});

test('a GPU that is 23% busy is bound by neither stage', () => {
  const found = kinds(findingsOf(busyHostRecording()));
  expect(found.filter((kind) => kind.endsWith('-bound'))).toEqual([]);
});

test('long jobs with long gaps between them hold nothing up', () => {
  expect(findingsOf(jobs(20, 1_500_000, 300_000))).toEqual([]);
});

test('a single flip does not hide a slow scene that is drawn offscreen', () => {
  const flip = { type: 'gpu.frame', timeUs: 0, frame: 0, frameUs: null, missedVsyncs: null };
  expect(kinds(findingsOf([flip, ...jobs(90, 33_333, 22_000)]))).toEqual(['gpu.pp-bound']);
});

test('a program that is slow in two ways has one verdict, which names the other', () => {
  const scene = { op: 'gpu.scene', client: 'game', width: 1024, height: 600 };
  const steps = [
    { ...scene, frames: 90, fragmentCost: 30 },
    { ...scene, frames: 40, vertices: 600_000 },
  ];
  expect(findingsOf(simulate(steps, shippedProfile('origen-mainline')).events)).toMatchObject([
    { kind: 'gpu.pp-bound', explanation: expect.stringContaining('held up by the GP') },
  ]);
});

describe.each(['pan_js', '130000.gpu', 'gpu_ring0', 'ppgtt0'])('slow jobs on %s', (unit) => {
  const slow = jobs(120, 33_333, 28_000, { unit });
  const flipped = slow.flatMap((job, frame) => [
    job,
    { type: 'gpu.frame', timeUs: job.timeUs + 1000, frame, frameUs: 33_333, missedVsyncs: 1 },
  ]);

  test.each([
    ['without', slow],
    ['with', flipped],
  ])('are GPU-bound %s flips, and no stage of a Mali-400 is named', (_, events) => {
    const findings = findingsOf(events);
    expect(findings).toMatchObject([{ kind: 'gpu.gpu-bound', title: 'Frames are GPU-bound' }]);
    expect(JSON.stringify(findings)).not.toMatch(/\b(GP|PP)s?\b/);
  });
});

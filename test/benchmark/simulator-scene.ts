import { US_PER_MS } from '#core/base/units';
import type { Workload } from '#core/formats/workload/schema';
import { simulateWorkload } from '#simulator/run/simulate';
import { shippedProfile, workloadOf } from '#test/simulator/support';

/** Ten minutes at 60 frames a second. */
const FRAMES = 36_000;
const ROUNDS = 5;
const LEAST_SPEED_UP = 500;

const buffers = [
  { op: 'gpu.alloc', client: 'game', bytes: '2M', as: 'atlas' },
  { op: 'gpu.alloc', client: 'game', bytes: '1M', as: 'level' },
];
const scene = {
  op: 'gpu.scene',
  client: 'game',
  frames: FRAMES,
  width: 1024,
  height: 600,
  vertices: 40_000,
  overdraw: 2.5,
  fragmentCost: 7,
  variation: 0.2,
  vertexData: { buffer: 'level' },
  textures: [{ buffer: 'atlas' }],
};

/** The shipped 60 fps scene, with a larger buffer allocated and freed for each frame. */
const churnInScene = workloadOf([...buffers, { ...scene, churnBytes: '1M' }]);

/** The same, written out as three steps a frame. */
const churnAsSteps = workloadOf([
  ...buffers,
  { ...scene, background: true },
  {
    op: 'repeat',
    times: FRAMES,
    steps: [
      { op: 'gpu.alloc', client: 'game', bytes: '1M', as: 'vertices{i%3}' },
      { op: 'wait', ms: 1000 / 60 },
      { op: 'gpu.free', buffer: 'vertices{i%3}' },
    ],
  },
]);

/** The best of several whole runs, boot included. */
function measure(churn: string, workload: Workload, profileId: string, rounds = ROUNDS) {
  const profile = shippedProfile(profileId);
  let bestMs = Infinity;
  let simulatedUs = 0;
  for (let round = 0; round < rounds; round++) {
    let framesOnTime = 0;
    const startMs = performance.now();
    simulateWorkload({
      workload,
      profile,
      seed: round,
      onEvent(event) {
        if (event.type === 'gpu.frame' && event.missedVsyncs === 0) framesOnTime++;
        if (event.type === 'run.end') simulatedUs = event.timeUs;
      },
    });
    bestMs = Math.min(bestMs, performance.now() - startMs);
    if (framesOnTime !== FRAMES) throw new Error(`Only ${framesOnTime} frames were on time`);
  }
  return {
    name: `Simulating a 60 fps scene with ${churn}, ${profile.gpu?.driver} driver`,
    value: bestMs,
    baseline: simulatedUs / US_PER_MS,
    baselineName: 'real time',
    unit: 'ms',
    limit: 1 / LEAST_SPEED_UP,
  };
}

export default async () => [
  // First and once, so that compiling the simulator is part of its time.
  measure('three steps a frame from a cold start', churnAsSteps, 'origen-mainline', 1),
  measure('buffer churn', churnInScene, 'origen-mainline'),
  measure('buffer churn', churnInScene, 'origen-linaro-3.7'),
];

import { US_PER_MS } from '#core/units';
import { simulateWorkload } from '#simulator/simulate';
import { shippedProfile, shippedWorkload } from '#test/simulator/support';

/** Ten minutes at 60 frames a second. */
const FRAMES = 36_000;
const ROUNDS = 5;
const LEAST_SPEED_UP = 500;

/** Unlike the wall clock, it does not count the time that other programs take. */
function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / US_PER_MS;
}

/** The shipped scene, which allocates and frees a buffer for each frame, boot included. */
function measure(profileId: string) {
  const profile = shippedProfile(profileId);
  const scene = shippedWorkload('scene-60fps');
  const steps = scene.steps.map((step) =>
    step.op === 'gpu.scene' ? { ...step, frames: FRAMES } : step,
  );
  let bestMs = Infinity;
  let simulatedUs = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let framesOnTime = 0;
    const startMs = cpuMs();
    simulateWorkload({
      workload: { ...scene, steps },
      profile,
      seed: round,
      onEvent(event) {
        if (event.type === 'gpu.frame' && event.missedVsyncs === 0) framesOnTime++;
        if (event.type === 'run.end') simulatedUs = event.timeUs;
      },
    });
    bestMs = Math.min(bestMs, cpuMs() - startMs);
    if (framesOnTime !== FRAMES) throw new Error(`Only ${framesOnTime} frames were on time`);
  }
  return {
    name: `Simulating a 60 fps scene with buffer churn, ${profile.gpu?.driver} driver`,
    value: bestMs,
    baseline: simulatedUs / US_PER_MS,
    baselineName: 'real time',
    unit: 'ms',
    limit: 1 / LEAST_SPEED_UP,
  };
}

export default async () => [measure('origen-mainline'), measure('origen-linaro-3.7')];

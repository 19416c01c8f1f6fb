import { afterAll, beforeAll, expect, test } from 'vitest';
import { simulate } from '#test/simulator/support';
import { runLive, startLiveBoard } from './support/live';
import { randomSteps } from './support/random-workload';

const STEPS = 300;
const SEEDS = (process.env.ORIGEN_BENCH_SEEDS ?? '1 2 3 4').split(' ').map(Number);

/** Each step without its times, and with the buffers that it made and freed. */
function outcomes(events) {
  const labels = new Map();
  const steps = [];
  let lives = [];
  for (const event of events) {
    if (event.type === 'buffer.create') labels.set(event.buffer, event.label);
    if (event.type === 'buffer.create' || event.type === 'buffer.free') {
      lives.push(`${event.type} ${labels.get(event.buffer)}`);
    }
    if (event.type !== 'step') continue;
    const { timeUs, durationUs, ...step } = event;
    steps.push({ ...step, lives: lives.sort() });
    lives = [];
  }
  return steps;
}

let board;
beforeAll(async () => {
  board = await startLiveBoard();
});
afterAll(() => board?.stop());

test.each(SEEDS)('the simulator and the kernel agree on random workload %d', async (seed) => {
  const steps = randomSteps(seed, STEPS);
  const live = await runLive(board.shell, steps);
  expect(live.end).toMatchObject({ outcome: 'done' });
  const simulated = outcomes(simulate(steps).events);
  // One at a time, since only the first difference means anything.
  for (const step of outcomes(live.events)) expect(simulated[step.index]).toEqual(step);
});

import { formatCount, formatDuration } from '#core/base/units';
import type { BenchEvent, EventSink } from '#core/formats/events/index';
import { countSteps } from '#core/formats/workload/unroll';
import { simulateWorkload } from '#simulator/run/simulate';
import type { Simulation } from '../workbench/runs/simulation';
import { runJob } from '../workbench/workers/run-job';
import { interruptSignal } from './interrupt';
import { withProgress } from './progress';

/** A run of this many events takes less time than a worker's start, which is a quarter second. */
const MAX_SHORT_RUN_EVENTS = 20_000;

/** A long run shows progress, and Ctrl-C ends it as cancelled, with the events so far. */
export async function simulateInShell(simulation: Simulation, onEvent: EventSink): Promise<void> {
  const signal = interruptSignal();
  const events = simulateIfShort(simulation);
  if (!events) return simulateInWorker(simulation, onEvent, signal);
  for (const event of events) onEvent(event);
}

/**
 * Null for a run that turns out to be long, which its steps alone do not tell: one wait can hold
 * hours of frames. The seed makes the run start again the same way.
 */
function simulateIfShort(simulation: Simulation): BenchEvent[] | null {
  const events: BenchEvent[] = [];
  const tooLong = new Error('The run is too long for this thread.');
  const onEvent: EventSink = (event) => {
    if (events.push(event) > MAX_SHORT_RUN_EVENTS) throw tooLong;
  };
  try {
    simulateWorkload({ ...simulation, onEvent });
    return events;
  } catch (error) {
    if (error === tooLong) return null;
    throw error;
  }
}

/** The simulator never yields, so only a worker leaves this thread free to hear Ctrl-C. */
async function simulateInWorker(
  simulation: Simulation,
  onEvent: EventSink,
  signal: AbortSignal,
): Promise<void> {
  const totalSteps = countSteps(simulation.workload.steps);
  const reached = { steps: 0, frames: 0, timeUs: 0, hasEnded: false };
  const follow: EventSink = (event) => {
    reached.timeUs = Math.max(reached.timeUs, event.timeUs);
    if (event.type === 'step') reached.steps++;
    else if (event.type === 'gpu.frame') reached.frames++;
    else if (event.type === 'run.end') reached.hasEnded = true;
    onEvent(event);
  };
  const describe = () => {
    const parts = [
      `${reached.steps.toLocaleString('en-US')} of ${formatCount(totalSteps, 'step')}`,
      reached.frames > 0 && formatCount(reached.frames, 'frame'),
      `${formatDuration(reached.timeUs)} of board time`,
    ];
    return `Simulated ${parts.filter(Boolean).join(', ')}. Ctrl-C stops.`;
  };

  try {
    await withProgress(describe, () => runJob('simulate', simulation, { onEvent: follow, signal }));
  } catch (error) {
    if (!signal.aborted) throw error;
    if (!reached.hasEnded)
      onEvent({ type: 'run.end', timeUs: reached.timeUs, outcome: 'cancelled' });
  }
}

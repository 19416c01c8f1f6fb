import { formatCount, formatDuration } from '#core/base/units';
import type { EventSink } from '#core/formats/events/index';
import { countSteps } from '#core/formats/workload/unroll';
import type { Simulation } from '../workbench/runs/simulation';
import { runJob } from '../workbench/workers/run-job';
import { interruptSignal } from './interrupt';
import { withProgress } from './progress';

/**
 * Simulates in a worker, which leaves this thread free to show progress and to hear Ctrl-C. That
 * ends the run as cancelled, with the events so far.
 */
export async function simulateInShell(simulation: Simulation, onEvent: EventSink): Promise<void> {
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

  const signal = interruptSignal();
  try {
    await withProgress(describe, () => runJob('simulate', simulation, { onEvent: follow, signal }));
  } catch (error) {
    if (!signal.aborted) throw error;
    if (!reached.hasEnded)
      onEvent({ type: 'run.end', timeUs: reached.timeUs, outcome: 'cancelled' });
  }
}

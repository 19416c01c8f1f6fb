import { BoardStart } from '#core/analysis/likeness/board-start';
import { planSimulation } from '#electron/workbench/runs/simulation';
import { shippedProfile, simulate, workloadOf } from '#test/simulator/support';
import { runLive } from './live';

/** Runs a workload, or a list of steps, on the board, and then simulates it from the same start. */
export async function runOnBoth(shell, steps, options = {}) {
  const workload = Array.isArray(steps) ? workloadOf(steps) : steps;
  const live = await runLive(shell, workload, options);
  const start = new BoardStart();
  for (const event of live.events) start.add(event);
  const found = { source: 'the board', report: start.report };
  const { profile } = planSimulation({ workload, profile: shippedProfile(), seed: 1 }, {}, found);
  return { live, simulated: simulate(workload, profile) };
}

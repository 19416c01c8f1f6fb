import type { Workload } from '#core/formats/workload/schema';
import { unrollSteps } from '#core/formats/workload/unroll';
import { BoardHalted } from '../engine/kernel-error';
import type { MachineOptions } from '../engine/machine';
import { SimulatedBoard } from './simulated-board';
import { runStep } from './steps/run-step';

export interface SimulationOptions extends MachineOptions {
  workload: Workload;
}

/**
 * Boots a board, runs the workload and waits for its background work. Events come in order of time,
 * from 0, and end with `run.end`. The same options give the same events.
 */
export function simulateWorkload({ workload, ...options }: SimulationOptions): void {
  const board = new SimulatedBoard(options);
  try {
    for (const { step, index } of unrollSteps(workload)) runStep(board, step, index);
    board.scheduler.finishWork();
  } catch (error) {
    if (!(error instanceof BoardHalted)) throw error;
    board.emit({ type: 'run.end', timeUs: board.nowUs, outcome: 'panic', message: error.message });
    return;
  }
  board.emit({ type: 'run.end', timeUs: board.nowUs, outcome: 'done' });
}

import { DATA_SOURCES } from '#core/formats/events/run';
import type { Workload } from '#core/formats/workload/schema';
import { unrollSteps } from '#core/formats/workload/unroll';
import type { SourceStatus } from '../survey/sources';
import { runSession, type SessionOptions } from './session';
import { makesKernelCalls, StepRunner } from './step-runner';

export interface RunOptions extends SessionOptions {
  workload: Workload;
  /** Reads nothing but the steps' own results, which shows what watching costs the board. */
  withoutCollectors?: boolean;
}

const BUFFERS_FROM_STEPS: SourceStatus = {
  source: 'buffers',
  present: true,
  detail: "the results of the workload's steps",
};

const SWITCHED_OFF = DATA_SOURCES.map((source) => ({
  source,
  present: false,
  detail: 'Collectors are switched off for this run',
}));

/** Carries out a workload on a board, with every collector that the board allows watching. */
export function runOnBoard(options: RunOptions): Promise<void> {
  const { workload, signal } = options;
  return runSession(options, {
    needsProbe: makesKernelCalls(workload.steps),
    overrides: [...(options.withoutCollectors ? SWITCHED_OFF : []), BUFFERS_FROM_STEPS],
    outcomeOfAbort: 'cancelled',
    async perform(session) {
      const runner = new StepRunner(session, options);
      for (const { step, index } of unrollSteps(workload)) {
        await runner.run(step, index);
        signal?.throwIfAborted();
      }
    },
  });
}

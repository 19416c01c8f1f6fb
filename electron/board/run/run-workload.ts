import type { EventSink } from '#core/formats/events/index';
import { DATA_SOURCES } from '#core/formats/events/run';
import { hasStep } from '#core/formats/workload/gpu-rules';
import type { Workload } from '#core/formats/workload/schema';
import { unrollSteps } from '#core/formats/workload/unroll';
import type { SourceStatus } from '../survey/sources';
import { AgentProcess } from './agent-process';
import { requireFaultConsent } from './fault-consent';
import { runSession, type BoardSessionOptions } from './session';
import { makesKernelCalls, StepRunner } from './step-runner';
import { prepareJobs } from './steps/gpu/prepare-jobs';

export interface RunOptions extends BoardSessionOptions {
  workload: Workload;
  /** Reads nothing but the steps' own results, which shows what watching costs the board. */
  withoutCollectors?: boolean;
  /** Without it, a workload with a `gpu.fault` step is refused. */
  allowFaults?: boolean;
}

const BUFFERS_FROM_STEPS: SourceStatus = {
  source: 'buffers',
  present: true,
  detail: "the results of the workload's steps",
};

const GPU_MAPPINGS_FROM_STEPS: SourceStatus = { ...BUFFERS_FROM_STEPS, source: 'gpu-mappings' };

const HOLDERS_FROM_STEPS: SourceStatus = { ...BUFFERS_FROM_STEPS, source: 'cma-holders' };

const SWITCHED_OFF = DATA_SOURCES.map((source) => ({
  source,
  present: false,
  detail: 'Collectors are switched off for this run',
}));

/** Carries out a workload on a board, with every collector that the board allows watching. */
export async function runOnBoard(options: RunOptions): Promise<void> {
  const { workload, signal } = options;
  requireFaultConsent(workload, options.allowFaults);
  const process = new AgentProcess();
  const { gpu } = process;
  const onEvent: EventSink = (event) => options.onEvent(gpu.attribute(event));
  const submitsJobs = hasStep(
    workload.steps,
    (step) => step.op === 'gpu.fault' || (step.op === 'gpu.scene' && !step.command),
  );
  const hasCommand = hasStep(
    workload.steps,
    (step) => step.op === 'command' || (step.op === 'gpu.scene' && Boolean(step.command)),
  );
  const fromSteps = [
    BUFFERS_FROM_STEPS,
    HOLDERS_FROM_STEPS,
    ...(hasCommand ? [] : [GPU_MAPPINGS_FROM_STEPS]),
  ];
  return runSession(
    { ...options, onEvent },
    {
      needsNativeAgent: makesKernelCalls(workload.steps),
      hasCommand,
      overrides: [...(options.withoutCollectors ? SWITCHED_OFF : []), ...fromSteps],
      outcomeOfAbort: 'cancelled',
      prepare: submitsJobs ? (session) => prepareJobs(session, gpu) : undefined,
      async perform(session) {
        const runner = new StepRunner(session, process);
        for (const { step, index } of unrollSteps(workload)) {
          await runner.run(step, index);
          signal?.throwIfAborted();
        }
        // As in the simulator, a run lasts until its background scenes are over.
        for (const { run } of gpu.scenes) await run.ended;
      },
    },
  );
}

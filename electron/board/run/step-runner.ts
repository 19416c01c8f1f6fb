import { PageRuns } from '#core/base/page-runs';
import { US_PER_MS } from '#core/base/units';
import { BufferLedger, type BufferFact } from '#core/capture/buffers/ledger';
import type { EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import { describeStep } from '#core/formats/workload/describe';
import { hasStep } from '#core/formats/workload/gpu-rules';
import type { Repeat, Step } from '#core/formats/workload/schema';
import type { AgentProcess } from './agent-process';
import type { Session } from './session';
import {
  Refusal,
  Skip,
  StepContext,
  type MappingFact,
  type StepHandler,
  type StepHandlers,
  type StepOutcome,
} from './step-context';
import { bufferStepHandlers } from './steps/buffer-steps';
import { g2dStepHandlers } from './steps/g2d/g2d-steps';
import { gpuStepHandlers } from './steps/gpu/gpu-steps';
import { endingOfExit } from './steps/gpu/scene-run';
import { memoryStepHandlers } from './steps/memory-steps';

const KERNEL_CALL_HANDLERS: Partial<StepHandlers<Step['op']>> = {
  ...bufferStepHandlers,
  ...memoryStepHandlers,
  ...g2dStepHandlers,
};

/** A shell can carry out these steps. Collectors go on reporting while they last. */
const SHELL_HANDLERS: StepHandlers<'wait' | 'command'> = {
  wait: ({ ms }, context) => context.wait(ms * US_PER_MS),
  command: async ({ run }, context) => endingOfExit((await context.runCommand(run)).exitCode),
};

const HANDLERS = { ...KERNEL_CALL_HANDLERS, ...gpuStepHandlers, ...SHELL_HANDLERS };

export function makesKernelCalls(steps: (Step | Repeat)[]): boolean {
  return hasStep(steps, ({ op }) => op in KERNEL_CALL_HANDLERS);
}

/** Carries out steps one by one, and puts each on the timeline after all that it caused. */
export class StepRunner {
  private readonly facts: (BufferFact | MappingFact)[] = [];
  private readonly report = (fact: BufferFact | MappingFact) => void this.facts.push(fact);
  private readonly ledger = new BufferLedger(this.report);

  constructor(
    private readonly session: Session,
    private readonly process: AgentProcess,
  ) {}

  async run(step: Step, index: number): Promise<void> {
    const { session, process, ledger, report } = this;
    const { collection, timeline } = session;
    const runsBefore = collection.defaultArea?.runs;
    const owner = ('as' in step && step.as) || step.op;
    const context = new StepContext(session, process, ledger, report, index, owner);
    const outcome: StepOutcome = (await attempt(step, context)) ?? {};
    const { startUs, endUs } = await context.timing();

    const error = outcome.error ?? null;
    const requests = collection.release({ owner, error, endUs, pages: context.cmaPages });
    const pfn = requests.find((request) => request.pfn !== null)?.pfn ?? null;
    for (const fact of this.facts.splice(0)) {
      const timed = { ...fact, timeUs: endUs };
      if (timed.type !== 'buffer.create') timeline.add(timed);
      // What lima takes from CMA is for its page tables, and never the buffer.
      else timeline.add({ ...timed, pfn: timed.kind === 'lima' ? null : pfn });
    }
    const event: EventOf<'step'> = {
      type: 'step',
      timeUs: endUs,
      index,
      op: step.op,
      summary: describeStep(step),
      error,
      handle: null,
      ...this.cmaAfter(runsBefore, pfn, context),
      durationUs: Number((endUs - startUs).toFixed(3)),
      ...outcome,
    };
    timeline.add(event);
    timeline.flush();
  }

  private cmaAfter(
    runsBefore: PageRun[] | null | undefined,
    pfn: number | null,
    context: StepContext,
  ) {
    const watched = this.session.collection.defaultArea;
    const runs = context.peakCmaRuns ?? watched?.runs;
    const isOwn = pfn !== null && watched?.contains(pfn);
    const ownPage = isOwn ? pfn - (watched?.area.basePfn ?? 0) : undefined;
    const before = runsBefore && new PageRuns(runsBefore);
    const firstNewPage = before && runs?.flatMap((run) => before.gapsIn(run))[0]?.page;
    return {
      cmaUsedPages: this.session.collection.usedPages,
      cmaPage: ownPage ?? firstNewPage ?? null,
    };
  }
}

async function attempt(step: Step, context: StepContext): Promise<StepOutcome | void> {
  const handler = HANDLERS[step.op] as StepHandler<Step['op']> | undefined;
  if (!handler) return { skipped: 'The agent has no kernel call for this step.' };
  try {
    return await handler(step, context);
  } catch (error) {
    if (error instanceof Refusal) return { error: error.errno };
    if (error instanceof Skip) return { skipped: error.message };
    throw error;
  }
}

import { UserError } from '#core/base/errors';
import type { EventOf } from '#core/formats/events/index';
import { formatBytes, formatCount, formatDuration } from '#core/base/units';
import { describeResult } from '#core/formats/workload/describe-result';
import type { Workload } from '#core/formats/workload/schema';
import { unrollSteps } from '#core/formats/workload/unroll';
import { Leftovers } from '../../run/leftovers';
import type { SimulatedBoard } from '../../run/simulated-board';
import { startStep } from '../../run/steps/run-step';
import { joinLines } from '../files/file-tree';
import { SLICE_US, type RunningKernel } from '../kernel/running-kernel';
import { awaiting, Interrupted, type Program } from '../tty';
import { misuse, type Invocation, type Command, type Commands } from './command';
import { ShellError } from './syntax';

export interface WorkloadSource {
  /** @throws UserError */
  load(id: string): Promise<Workload>;
  ids(): Promise<string[]>;
}

export function workloadCommands({ board }: RunningKernel, source: WorkloadSource): Commands {
  const leftovers = new Leftovers(board);
  const run: Command = {
    usage: 'run [-v] [WORKLOAD]',
    summary: 'run a workload, or list them; -v prints every step',
    options: 'v',
    *run(call) {
      const [id, extra] = call.operands;
      if (id !== undefined && extra === undefined) {
        return yield* runWorkload(call, yield* load(source.load(id)));
      }
      if (extra !== undefined) throw misuse(run);
      call.print(joinLines(yield* load(source.ids())));
    },
  };
  const release: Command = {
    usage: 'release',
    summary: 'free all that workloads still hold',
    run({ print }) {
      const held = describeBuffers(board);
      leftovers.release();
      print(`Released ${held}.\n`);
    },
  };
  return { run, release };
}

function* load<Value>(promise: Promise<Value>): Program<Value> {
  try {
    return yield* awaiting(promise);
  } catch (error) {
    throw error instanceof UserError ? new ShellError(error.message) : error;
  }
}

function* runWorkload({ kernel, options, print }: Invocation, workload: Workload): Program {
  const { board } = kernel;
  const startUs = board.nowUs;
  const counts = { steps: 0, refused: 0, skipped: 0 };
  if (workload.profile !== undefined && workload.profile !== board.profile.id) {
    print(`This workload was written for the profile ${workload.profile}.\n`);
  }
  try {
    for (const { step, index } of unrollSteps(workload)) {
      const event = yield* inSlices(kernel, startStep(board, step, index));
      counts.steps++;
      if (event.error) counts.refused++;
      if (event.skipped) counts.skipped++;
      if (options.has('v') || event.error || event.verified === false) print(describe(event));
    }
    yield* inSlices(kernel, (untilUs) => {
      const isStopped = board.scheduler.runUntil(() => board.nowUs >= untilUs);
      return isStopped ? null : true;
    });
  } catch (error) {
    if (error instanceof Interrupted) board.gpu.stopScenes();
    throw error;
  }
  const steps = `${formatCount(counts.steps, 'step')} in ${formatDuration(board.nowUs - startUs)}`;
  print(`${workload.name}: ${steps}, ${counts.refused} failed, ${counts.skipped} skipped.\n`);
  if (board.memory.buffers.live.size > 0) {
    print(`Still held: ${describeBuffers(board)}. "release" frees them.\n`);
  }
}

/** Keeps the board in step with the terminal's clock, and lets Ctrl-C in, until there is a result. */
function* inSlices<Result>(
  kernel: RunningKernel,
  proceed: (untilUs: number) => Result | null,
): Program<Result> {
  const { tty, board } = kernel;
  for (;;) {
    const result = proceed(board.nowUs + SLICE_US);
    // Work that takes no simulated time must still let the host breathe.
    yield tty.nowUs;
    yield* tty.waitFor(() => tty.isInterrupted, Math.max(kernel.boardTimeUs, tty.drainedUs));
    tty.throwIfInterrupted();
    if (result !== null) return result;
  }
}

function describe(step: EventOf<'step'>): string {
  const what = [step.op, step.summary].filter(Boolean).join(' ');
  return `step ${step.index + 1}, ${what}: ${describeResult(step)}\n`;
}

function describeBuffers({ memory: { buffers } }: SimulatedBoard): string {
  const bytes = [...buffers.live].reduce((sum, buffer) => sum + buffer.bytes, 0);
  return `${formatCount(buffers.live.size, 'buffer')}, ${formatBytes(bytes)}`;
}

import { NativeAgent } from '../../../agent/native-agent';
import { shellQuote } from '../../../shell';
import type { Session } from '../../session';
import type { GpuState } from './gpu-state';
import { installSceneProgram } from './scene-program';
import { ProgramRun } from './scene-run';

/** A line of /proc/interrupts that counts at least one for lima's GP or first PP. */
const USED_CORE = /^\s*\d+:(?:\s+0)*\s+[1-9]\d*\s.*\s(?:gp|pp0)$/;

/** Gets a board ready for a workload's GPU jobs, before anything on it is watched. */
export async function prepareJobs({ agent, board }: Session, gpu: GpuState): Promise<void> {
  if (!(agent instanceof NativeAgent) || !board.gpuDriver) return;
  gpu.program = await installSceneProgram(agent);
  if (board.gpuDriver !== 'lima' || 'skipReason' in gpu.program) return;
  if (await hasRunJobs(agent, board.root)) await displaceStaleTables(agent, gpu.program.path);
}

async function hasRunJobs(agent: NativeAgent, root: string): Promise<boolean> {
  let hasRun = false;
  await agent.run(`cat ${shellQuote(`${root}/proc/interrupts`)}`, (line) => {
    hasRun ||= USED_CORE.test(line);
  });
  return hasRun;
}

/**
 * lima keeps the page tables of the last job's program, which lie in CMA, until the next job. The
 * workload's first job would so free pages that nothing can tell from a driver's. One tiny frame
 * frees them now instead, and its program stays to keep its own tables until the run is over.
 */
async function displaceStaleTables(agent: NativeAgent, path: string): Promise<void> {
  const run = new ProgramRun(agent, [path, 'frames=1', 'linger=1']);
  if (await run.prepared()) return;
  await run.start();
  await run.reached(1);
}

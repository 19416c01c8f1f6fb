/** Keeps a run clear of two faults of the DRM G2D driver in early kernels. */
import { releaseBefore, seriesOf } from '#core/base/kernel-release';
import { US_PER_MS } from '#core/base/units';
import type { ClientFile } from '../../open-files';
import { Skip, type StepContext } from '../../step-context';
import { awaitJobs } from './engine';

/** A job's event comes from the interrupt, and its buffers are put back later, by a work queue. */
const PUT_BACK_US = 20 * US_PER_MS;

const MARKS_SLOT =
  'On Linux 3.8, a userptr marks one of the 64 command lists for good, and GEM buffers then fail ' +
  'in that list with EFAULT until reboot.';
const HANDLE_IS_QUEUED =
  'A command list that has not run names this handle. This driver finds a buffer by its handle ' +
  'again after the job, and would leak it or free another.';

/** @throws Skip */
export function requireHarmlessUserptrs({ board }: StepContext): void {
  if (seriesOf(board.kernel) === '3.8') throw new Skip(MARKS_SLOT);
}

/** Until 4.19, the driver holds a job's buffers by their handles, and not by reference. */
export function holdsByHandle({ board }: StepContext): boolean {
  return releaseBefore(board.kernel, 4, 19);
}

/** Waits until the driver has put back the buffers of every job that the file has started. */
export async function awaitBuffersPutBack(context: StepContext, file: ClientFile): Promise<void> {
  await awaitJobs(context, file);
  await context.session.agent.wait(PUT_BACK_US);
}

/** Waits until a handle can be closed without harm. @throws Skip if waiting cannot help. */
export async function settleBeforeClosingHandle(
  context: StepContext,
  file: ClientFile,
  handle: number,
): Promise<void> {
  if (!holdsByHandle(context)) return;
  const { queued, startedHandles } = context.process.g2d.clientOf(file);
  if (queued.some(({ handles }) => handles.includes(handle))) throw new Skip(HANDLE_IS_QUEUED);
  if (!startedHandles.has(handle)) return;
  await awaitBuffersPutBack(context, file);
  startedHandles.clear();
}

import type { ClientFile } from '../../open-files';
import { Refusal, Skip, type StepContext } from '../../step-context';
import { deadlineMs, pixelsOf } from './g2d-state';

const SILENT = 'The G2D engine did not answer an earlier job, so no more jobs are sent to it.';
const WAS_RESET =
  'The G2D engine did not answer a job since boot, and was reset. The driver still points at ' +
  'that freed job, and another would corrupt its memory. Reboot the board.';

/** @throws Skip if no job may be started. */
export function requireEngine({ board, process }: StepContext): void {
  if (process.g2d.isSilent) throw new Skip(SILENT);
  if (board.g2dWasReset) throw new Skip(WAS_RESET);
}

/** Makes a call that waits for the engine, and remembers if it waited in vain. */
export async function callEngine(context: StepContext, op: string, values: number[], text = '') {
  try {
    return await context.call(op, values, text);
  } catch (error) {
    if (error instanceof Refusal && error.errno === 'ETIMEDOUT')
      context.process.g2d.isSilent = true;
    throw error;
  }
}

/** Waits until the jobs that a file has started are over. */
export async function awaitJobs(context: StepContext, file: ClientFile): Promise<void> {
  const client = context.process.g2d.clientOf(file);
  if (client.running.length === 0) return;
  requireEngine(context);
  const values = [file.fd, client.lastTag, deadlineMs(pixelsOf(client.running))];
  const [events = 0] = await callEngine(context, 'g2d.wait', values);
  client.events += events;
  client.finish();
}

/** Closing a file resets an engine that is still at work, and the run must know if it does. */
export async function settleBeforeClosing(context: StepContext, file: ClientFile): Promise<void> {
  try {
    if (file.device === 'exynos') await awaitJobs(context, file);
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof Skip)) throw error;
  }
}

/** Formats words for the agent's `read_words`. */
export function wordsText(words: number[]): string {
  return words.map((word) => `${(word >>> 0).toString(16)} `).join('');
}

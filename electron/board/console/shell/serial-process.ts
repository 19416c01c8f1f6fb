import type { RemoteProcess } from '#electron/board/shell';
import { TaskQueue } from '#core/base/task-queue';
import { KEY } from '../console-text';
import type { ChecksumTool } from './checksums';
import { ShellExchange, type ShellChannel, type Turn } from './shell-channel';

export interface ProcessRequest {
  command: string;
  checksum: ChecksumTool;
  onLine: (line: string) => void;
  onStarted: (writeLine: RemoteProcess['writeLine']) => void;
  stopSignal: AbortSignal;
}

/** Exit statuses, as a shell reports them. */
const INTERRUPTED = 130;
const KILLED = 137;
/** Time for the process to tidy up after an interrupt, before it is ended by force. */
const GRACE_FACTOR = 2;

/** Runs a process for the whole of a turn. Resolves with its exit code once the shell is free. */
export async function runProcess(
  channel: ShellChannel,
  turn: Turn,
  { command, checksum, onLine, onStarted, stopSignal }: ProcessRequest,
): Promise<number> {
  const exchange = new ShellExchange();
  exchange.onOutput = ({ text }) => onLine(Buffer.from(text, 'latin1').toString());
  await channel.launch(turn, exchange, { runner: '_ob_start', command, checksum });

  const exit = () => exchange.replies.get('exit');
  const isOver = () => exit() !== undefined || stopSignal.aborted || turn.signal.aborted;
  const input = new TaskQueue();
  onStarted((line) => {
    // A failed write means a lost link, which ends the turn.
    const write = () => (isOver() ? undefined : channel.type(turn, `${line}\n`));
    void input.run(write);
  });
  stopSignal.addEventListener('abort', () => channel.changes.send());
  await channel.changes.until(isOver, Infinity, turn.signal).finally(() => input.idle);

  // End of input is for a shell without job control, on whose tty no key raises a signal.
  for (const key of [KEY.interrupt, KEY.endOfInput]) {
    if (exit()) break;
    await channel.type(turn, key);
    await channel.changes.until(exit, channel.patienceMs * GRACE_FACTOR, turn.signal);
    if (!exit() && (await channel.isFree(turn, exchange))) return INTERRUPTED;
  }
  if (!exit() || !(await channel.isFree(turn))) await channel.free(turn);
  return Number(exit()?.[0] ?? KILLED);
}

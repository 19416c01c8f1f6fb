import type { Command } from 'commander';
import type { ConnectRequest } from '#core/presentation/api/run-calls';
import { UserError } from '#core/base/errors';
import { markInUse } from '../files/files-in-use';
import { openBoard, type Board, type OpenBoardOptions } from '../workbench/connection/open-board';
import { Library } from '../workbench/library/library';
import { defaultDataFolder } from '../workbench/storage/data-folder';
import { ask, canAsk } from './ask';
import { interruptSignal } from './interrupt';
import { profileOption, wholeNumber } from './options';
import { printNote } from './output';

export interface TargetOptions {
  target: string;
  profile?: string;
  identity?: string;
  acceptNewHostKey?: boolean;
  baud?: number;
  login: string;
}

export function addTargetOptions(command: Command): Command {
  return command
    .requiredOption(
      '--target <target>',
      'sim, ssh://user@host:port, serial:PATH or tcp://host:port',
    )
    .addOption(profileOption())
    .option('--identity <file>', 'the private key for ssh')
    .option('--accept-new-host-key', 'trust an unknown host key, never a changed one')
    .option('--baud <rate>', 'the speed of a serial line', wholeNumber)
    .option('--login <user>', 'who logs in on a serial line', 'root');
}

/** Connects, does the work, and leaves. The signal aborts on Ctrl-C. */
export async function withBoard<Result>(
  options: TargetOptions,
  work: (board: Board, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { target: address, identity: identityPath, acceptNewHostKey, baud, login } = options;
  const password = process.env.ORIGEN_BENCH_PASSWORD;
  const profile = options.profile ? await new Library().loadProfile(options.profile) : undefined;
  if (identityPath) markInUse(identityPath, 'reads');
  const signal = interruptSignal();
  const board = await openAsking(
    { address, identityPath, acceptNewHostKey, baud, login, password, passphrase: password },
    { dataFolder: defaultDataFolder(), profile, signal, onWarning: printNote },
  );
  try {
    return await work(board, signal);
  } finally {
    await board.close();
  }
}

async function openAsking(request: ConnectRequest, options: OpenBoardOptions): Promise<Board> {
  try {
    return await openBoard(request, options);
  } catch (error) {
    if (options.signal?.aborted) throw new UserError('Cancelled.', 'cancelled');
    const answer = error instanceof UserError && canAsk() ? await askToMend(error) : null;
    if (!answer) throw error;
    return openAsking({ ...request, ...answer }, options);
  }
}

async function askToMend({ code, message }: UserError): Promise<Partial<ConnectRequest> | null> {
  if (code === 'unknown-host-key') {
    printNote(message);
    return /^y/i.test(await ask('Trust this key? [y/N] ')) ? { acceptNewHostKey: true } : null;
  }
  if (code !== 'password-needed' && code !== 'passphrase-needed') return null;
  const field = code === 'password-needed' ? 'password' : 'passphrase';
  printNote(message);
  const secret = await ask(`The ${field}: `, { hidden: true });
  return secret ? { [field]: secret } : null;
}

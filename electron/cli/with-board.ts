import type { Command } from 'commander';
import type { ConnectRequest } from '#core/presentation/api/run-calls';
import { challengeOf } from '#core/presentation/connect-challenges';
import { UserError } from '#core/base/errors';
import { markInUse } from '../files/files-in-use';
import { openBoard, ownConsole } from '../workbench/connection/open-board';
import type {
  Board,
  ConsoleLender,
  ConsoleLoan,
  OpenBoardOptions,
} from '../workbench/connection/open-board';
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
  replaceHostKey?: boolean;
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
    .option('--replace-host-key', 'trust a changed host key, after reflashing the board')
    .option('--baud <rate>', 'the speed of a serial line', wholeNumber)
    .option('--login <user>', 'who logs in on a serial line', 'root');
}

/**
 * Connects, does the work, and leaves. The signal aborts on Ctrl-C.
 * @param shareConsole Gets the console of a serial target, before the login.
 */
export async function withBoard<Result>(
  options: TargetOptions,
  work: (board: Board, signal: AbortSignal) => Promise<Result>,
  shareConsole = (loan: ConsoleLoan) => loan,
): Promise<Result> {
  const { target: address, identity: identityPath, acceptNewHostKey, replaceHostKey } = options;
  const password = process.env.ORIGEN_BENCH_PASSWORD;
  const profile = options.profile ? await new Library().loadProfile(options.profile) : undefined;
  if (identityPath) markInUse(identityPath, 'reads');
  const signal = interruptSignal();
  const borrowConsole: ConsoleLender = (...port) => ownConsole(profile)(...port).then(shareConsole);
  const logIn = { login: options.login, identityPath, password, passphrase: password };
  const board = await openAsking(
    { address, baud: options.baud, acceptNewHostKey, replaceHostKey, ...logIn },
    { dataFolder: defaultDataFolder(), profile, signal, borrowConsole, onWarning: printNote },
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
    const answer = error instanceof UserError && canAsk() ? await askUser(error) : null;
    if (!answer) throw error;
    return openAsking({ ...request, ...answer }, options);
  }
}

async function askUser(error: UserError): Promise<Partial<ConnectRequest> | null> {
  const challenge = challengeOf(error);
  if (!challenge) return null;
  const { message, details } = error;
  printNote(message);
  if (!challenge.secret) {
    const agrees = /^y/i.test(await ask(`${challenge.confirmLabel}? [y/N] `));
    return agrees ? challenge.answer('', details) : null;
  }
  const secret = await ask(`The ${challenge.secret.toLowerCase()}: `, { hidden: true });
  return secret || details.takesPassword ? challenge.answer(secret, details) : null;
}

import { linkLost } from '#core/reading/console/status';
import { UserError } from '#core/base/errors';
import { anySignal } from '../../waiting';
import type { BoardShell, CommandOptions, CommandResult, RemoteProcess } from '../shell';
import { TaskQueue } from '#core/base/task-queue';
import { withResolvers } from '#core/base/with-resolvers';
import type { ConsoleHold, ConsoleSession } from './console-session';
import { KERNEL_PANIC, lastLine, plainText, UBOOT_BANNER } from './console-text';
import { boardIsDown, DEFAULT_PATIENCE_MS, logIn, type LoginOptions } from './log-in';
import { runCommand } from './shell/run-command';
import { runProcess } from './shell/serial-process';
import { ShellChannel, type BoardTools, type Turn } from './shell/shell-channel';
import { uploadInPieces } from './shell/upload';

/** A board that hangs gives no sign of it on a serial line, so every command has a deadline. */
const DEFAULT_DEADLINE_MS = 120_000;
const KERNEL_RESTART = /Booting Linux on physical CPU/;

/**
 * Logs in on a console and makes a shell of it. Between commands the user may type; the session
 * stays open when the shell closes.
 *
 * @throws UserError, with the code 'password-needed' when a password is missing or wrong.
 */
export async function openSerialShell(
  session: ConsoleSession,
  options: LoginOptions,
): Promise<BoardShell> {
  const shell = new SerialShell(session, options);
  try {
    await shell.takeTurn('logging in', options.signal, () => Promise.resolve());
  } catch (error) {
    await shell.close();
    throw error;
  }
  return shell;
}

/**
 * Each call takes a turn on the line. A turn logs in and installs the functions of
 * shell/board-functions.ts, unless that is done and the user has not typed since. `ShellChannel`
 * then carries the command there and its output back.
 */
class SerialShell implements BoardShell {
  readonly link = 'serial';
  private readonly ending = withResolvers<Error | null>();
  readonly closed = this.ending.promise;
  private readonly lost = new AbortController();
  private readonly closing = new AbortController();
  private readonly channel: ShellChannel;
  private readonly unsubscribes: (() => void)[];
  private readonly queue = new TaskQueue();
  /** What we know of the board's shell, until the user types. */
  private known: { tools: BoardTools; typedCount: number } | null = null;
  private hasLoggedIn = false;

  constructor(
    private readonly session: ConsoleSession,
    private readonly options: LoginOptions,
  ) {
    const patienceMs = options.patienceMs ?? DEFAULT_PATIENCE_MS;
    this.channel = new ShellChannel(
      patienceMs,
      (line) => this.watchForDeath(line),
      options.onTraffic,
    );
    this.unsubscribes = [
      session.onData((bytes) => this.channel.receive(bytes)),
      session.onStatus((status) => status.state !== 'connected' && this.end(linkLost(status))),
    ];
  }

  run(command: string, options: CommandOptions = {}): Promise<CommandResult> {
    const { deadlineMs = DEFAULT_DEADLINE_MS, signal } = options;
    return this.takeTurn('running a command', signal, (turn, { checksum }) =>
      runCommand(this.channel, turn, { command, checksum, deadlineMs }),
    );
  }

  /** The deadline is for each piece, since the whole takes as long as the baud rate makes it. */
  upload(path: string, content: Uint8Array, options: CommandOptions = {}): Promise<void> {
    const { deadlineMs = DEFAULT_DEADLINE_MS, signal } = options;
    return this.takeTurn(`sending ${path}`, signal, (turn, tools) => {
      const run = (command: string) =>
        runCommand(this.channel, turn, { command, checksum: tools.checksum, deadlineMs });
      return uploadInPieces(run, tools, path, content);
    });
  }

  start(command: string, onLine: (line: string) => void): Promise<RemoteProcess> {
    return new Promise((resolve, reject) => {
      const stopping = new AbortController();
      const stop = async () => {
        stopping.abort();
        await exited.catch(() => undefined);
      };
      const exited: Promise<number> = this.takeTurn('running a program', undefined, (turn, tools) =>
        runProcess(this.channel, turn, {
          command,
          onLine,
          checksum: tools.checksum,
          stopSignal: stopping.signal,
          onStarted: (writeLine) => resolve({ writeLine, exited, stop }),
        }),
      );
      exited.catch(reject);
    });
  }

  async close(): Promise<void> {
    this.closing.abort(new UserError('The serial shell has been closed.', 'link-lost'));
    // Tidying up is a courtesy: a board that has gone cannot be given it.
    await this.queue.run(() => this.tidyUp()).catch(() => undefined);
    this.end(null);
  }

  /** Runs `action` once those before it have ended, with the user's typing held off. */
  takeTurn<Result>(
    purpose: string,
    callerSignal: AbortSignal | undefined,
    action: (turn: Turn, tools: BoardTools) => Promise<Result>,
  ): Promise<Result> {
    const signal = anySignal(this.lost.signal, this.closing.signal, callerSignal);
    return this.queue.run(async () => {
      signal.throwIfAborted();
      const turn = { hold: this.session.hold(purpose), signal };
      try {
        const tools = await this.prepare(turn);
        return await action(turn, tools).catch((error) => this.recover(turn.hold, error));
      } finally {
        turn.hold.release();
      }
    });
  }

  private get knownTools(): BoardTools | null {
    return this.known?.typedCount === this.session.typedCount ? this.known.tools : null;
  }

  private async prepare(turn: Turn): Promise<BoardTools> {
    if (this.knownTools) return this.knownTools;
    this.hasLoggedIn = await logIn(this.session, turn.hold, {
      ...this.options,
      signal: turn.signal,
    });
    const tools = await this.channel.install(turn);
    this.known = { tools, typedCount: this.session.typedCount };
    return tools;
  }

  /** After a cancel, a deadline or a failure, nothing of ours may stay running. */
  private async recover(hold: ConsoleHold, error: unknown): Promise<never> {
    const { signal } = this.lost;
    await this.channel.free({ hold, signal }).catch((cause: Error) => this.end(cause));
    signal.throwIfAborted();
    throw error;
  }

  /** If the user has typed since our last command, the console is theirs and is left alone. */
  private async tidyUp(): Promise<void> {
    if (this.lost.signal.aborted || !this.knownTools) return;
    this.known = null;
    const turn = { hold: this.session.hold('logging out'), signal: this.lost.signal };
    const logOut = this.hasLoggedIn ? '; exit' : '';
    await this.channel
      .ask(turn, (id) => `_ob_forget ${id}${logOut}`, 'gone')
      .finally(turn.hold.release);
  }

  private watchForDeath(line: string): void {
    const cause = deathIn(line);
    if (!cause || !this.known) return;
    if (this.knownTools) return this.end(cause);
    // The user has been typing, and may only be reading an old log. If so, a prompt follows it.
    const confirm = () => {
      const text = plainText(Buffer.from(this.session.recentBytes).toString());
      if (!lastLine(text)) this.end(cause);
    };
    setTimeout(confirm, this.channel.patienceMs).unref();
  }

  private end(cause: Error | null): void {
    for (const unsubscribe of this.unsubscribes) unsubscribe();
    if (cause) this.lost.abort(cause);
    this.ending.resolve(cause);
  }
}

function deathIn(line: string): UserError | null {
  const panic = KERNEL_PANIC.exec(line);
  if (panic) return boardIsDown(panic[0]);
  if (!UBOOT_BANNER.test(line) && !KERNEL_RESTART.test(line)) return null;
  return new UserError('The board has restarted. Connect again.', 'board-restarted');
}

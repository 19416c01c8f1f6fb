import { ConsoleError } from '#core/reading/console/status';
import { messageOf, UserError } from '#core/base/errors';
import { Changes } from '#electron/board/console/changes';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { Prompts } from '#electron/board/console/console-text';
import { errorCode, fileError } from '../../files/file-errors';
import { Actions } from './actions';
import { Keyboard } from './keyboard';
import type { LoadedSequence } from './load-sequence';
import { runMenuKey } from './menu';
import type { ConsoleOptions } from './options';
import { Screen } from './screen';

interface TerminalOptions extends ConsoleOptions {
  prompts?: Prompts;
  sequence?: LoadedSequence;
}

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Nobody is left to read: the end of `| head`, or a terminal window that was closed. */
const READER_GONE = ['EPIPE', 'EIO'];

/** Joins a session to this process's standard streams until it closes. */
export async function runTerminal(session: ConsoleSession, options: TerminalOptions) {
  const terminal = new Terminal(session, options);
  const close = () => void session.close();
  for (const signal of ENDING_SIGNALS) process.once(signal, close);
  try {
    await terminal.run();
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, close);
    await terminal.restore();
  }
}

/** `Keyboard` sorts what is typed, the menu and `Actions` act on it, and `Screen` shows the output. */
class Terminal {
  private readonly screen: Screen;
  private readonly actions: Actions;
  private readonly changes = new Changes();
  private failure: Error | null = null;
  private isAutomating = false;

  constructor(
    private readonly session: ConsoleSession,
    private readonly options: TerminalOptions,
  ) {
    this.screen = new Screen(session, options);
    const pace = { lineDelayMs: options.lineDelay, burstDelayMs: options.burstDelay };
    this.actions = new Actions(session, this.screen, pace, options.prompts);
    this.actions.setMaps(options.map ?? []);
    session.onData((bytes, hostTimeMs) => this.screen.show(bytes, hostTimeMs));
    session.onStatus((status) => {
      this.screen.showStatus(status);
      this.changes.send();
    });
    process.stderr.on('error', () => void session.close());
    process.stdout.on('error', (error) => {
      const isReaderGone = READER_GONE.includes(errorCode(error) ?? '');
      this.end(isReaderGone ? null : fileError('write', 'standard output', error));
    });
  }

  async run(): Promise<void> {
    if (process.stdin.isTTY) this.takeKeyboard();
    this.screen.showStatus(this.session.status);
    if (process.stdin.isTTY) this.automate().catch(this.report);
    else this.runUnattended().catch((error: Error) => this.end(error));

    await this.changes.until(() => this.isClosed, Infinity);
    const { problem } = this.session.status;
    if (problem) throw new ConsoleError(problem);
    if (this.failure) throw this.failure;
    if (this.isAutomating && !process.stdin.isTTY) throw new UserError('Stopped before the end.');
  }

  async restore(): Promise<void> {
    this.actions.cancel();
    await this.session.close();
    this.screen.endHexRow();
    if (process.stdin.isTTY) {
      process.stdin.setRawMode(false);
      this.screen.notice('Disconnected.');
    }
    process.stdin.destroy();
  }

  private get isClosed(): boolean {
    return this.session.status.state === 'closed';
  }

  private takeKeyboard(): void {
    const { session, screen, actions, options } = this;
    const keyboard: Keyboard = new Keyboard(
      screen,
      (bytes) => void actions.type(bytes),
      (key) => {
        const context = { session, screen, actions, keyboard, sequence: options.sequence };
        runMenuKey(key, context).catch(this.report);
      },
    );
    process.stdin.setRawMode(true);
    process.stdin.on('data', (bytes: Buffer) => keyboard.feed(bytes));
    // A question that was asked before the port opened has left the input paused.
    process.stdin.resume();
    process.stdin.on('end', () => this.end(null)).on('error', () => this.end(null));
    screen.notice('ctrl-t q quits, and ctrl-t ? lists the other keys.');
  }

  /** Says whether there was anything to do. */
  private async automate(): Promise<boolean> {
    const { stopAutoboot, sequence } = this.options;
    if (!stopAutoboot && !sequence) return false;
    this.isAutomating = true;
    await this.untilConnected();
    if (stopAutoboot) await this.actions.stopAutoboot();
    if (sequence) await this.actions.play(sequence);
    this.isAutomating = false;
    return true;
  }

  /** Piped input is data: ctrl-t means nothing in it. With none, we only watch, until stopped. */
  private async runUnattended(): Promise<void> {
    await this.untilConnected();
    let hasSent = await this.automate();
    for await (const bytes of process.stdin) {
      hasSent = true;
      await this.actions.type(bytes as Buffer);
    }
    if (!hasSent) return;
    let seenBytes = -1;
    while (seenBytes !== this.session.receivedBytes || process.stdout.writableNeedDrain) {
      seenBytes = this.session.receivedBytes;
      if (await this.changes.until(() => this.isClosed, this.options.linger)) return;
    }
    this.end(null);
  }

  private async untilConnected(): Promise<void> {
    await this.changes.until(() => this.session.status.state !== 'waiting', Infinity);
  }

  private readonly report = (error: unknown): void => {
    if (!this.isClosed) this.screen.notice(messageOf(error));
  };

  private end(failure: Error | null): void {
    if (this.isClosed) return;
    this.failure = failure;
    void this.session.close();
  }
}

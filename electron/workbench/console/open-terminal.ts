import { existsSync } from 'node:fs';
import type { ConsoleState } from '#core/presentation/api/state';
import type { ConsoleEventSink } from '#core/reading/console/console-parser';
import type { ConsoleStatus } from '#core/reading/console/status';
import type { EventSink } from '#core/formats/events/index';
import { withResolvers } from '#core/base/with-resolvers';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { EventProducer, OpenCapture } from '../captures/open-capture';
import type { Sides } from '../captures/sides';
import type { HeaderFields } from '../storage/capture-writer';
import { ConsoleTasks, type TaskListener } from './console-tasks';
import { ConsoleReader } from './console-reader';
import { ProtocolFilter } from './protocol-filter';
import { Scrollback } from './scrollback';

/** After a serial shell's last command, its prompt has come within this time. */
const REVEAL_DELAY_MS = 400;

export interface TerminalListener extends TaskListener {
  onConnected: () => void;
  /** The scrollback has grown. */
  onOutput: () => void;
  onEvent: ConsoleEventSink;
}

/**
 * A port in the window, however often it is closed and opened. Its bytes pass `ProtocolFilter`, and
 * go to the `Scrollback` that windows read, and through `ConsoleReader` into the capture.
 * `ConsoleTasks` types for the user.
 */
export class OpenTerminal {
  readonly scrollback = new Scrollback();
  readonly tasks: ConsoleTasks;
  private readonly capture: OpenCapture;
  private readonly filter = new ProtocolFilter();
  private readonly reader: ConsoleReader;
  private closed = withResolvers<void>();
  private record: EventSink = () => {};
  private isConnected = false;
  private revealTimer?: NodeJS.Timeout;
  /** The session's count of typing when a serial shell last had the line. Null if it is the user's. */
  private hiddenAtTypedCount: number | null = null;
  private loss: { cause: string; sinceMs: number } | null = null;

  constructor(
    public session: ConsoleSession,
    readonly header: HeaderFields,
    sides: Sides,
    private readonly listener: TerminalListener,
  ) {
    this.capture = sides.recordConsole(header, this.recordUntilClosed);
    this.reader = new ConsoleReader((event, hostTimeMs) => {
      this.record(event);
      if (event.type === 'kernel.panic') this.tasks.noteCrash('panicked');
      if (event.type === 'kernel.oops') this.tasks.noteCrash('oopsed');
      listener.onEvent(event, hostTimeMs);
    });
    this.tasks = new ConsoleTasks(this, listener);
    this.listen();
  }

  get address(): string {
    return this.session.status.name;
  }

  get isOpen(): boolean {
    return this.session.status.state !== 'closed';
  }

  /** For a serial shell on this session, whose traffic is kept from the scrollback and the capture. */
  readonly noteTraffic = (text: string): void => {
    clearTimeout(this.revealTimer);
    this.hiddenAtTypedCount = this.session.typedCount;
    this.filter.noteSent(text);
  };

  state(): ConsoleState['session'] {
    const { id, origin, problem } = this.capture.state();
    return {
      address: this.address,
      status: this.session.status,
      capture: { id, origin, problem, incidentCount: this.capture.model.incidents.length },
      task: this.tasks.current,
      crashSinceBoot: this.tasks.crashSinceBoot,
    };
  }

  /** Goes on after `close`, with a gap. False if the capture has been deleted meanwhile. */
  resume(session: ConsoleSession): boolean {
    const { path, writer } = this.capture.source;
    if (!existsSync(path)) return false;
    writer?.reopen?.();
    this.capture.fill(this.recordUntilClosed);
    this.session = session;
    this.listen();
    return true;
  }

  async close(): Promise<void> {
    this.tasks.cancelAll();
    await this.session.close();
    await this.capture.finished;
  }

  private readonly recordUntilClosed: EventProducer = ({ onEvent }) => {
    this.record = onEvent;
    this.closed = withResolvers();
    return this.closed.promise;
  };

  private listen(): void {
    const { session } = this;
    session.onData((bytes, hostTimeMs) => {
      if (this.hiddenAtTypedCount !== session.typedCount) this.reveal();
      this.show(this.filter.pass(bytes), hostTimeMs);
    });
    session.onStatus((status) => session === this.session && this.follow(status));
    this.follow(session.status);
  }

  private show(bytes: Uint8Array, hostTimeMs: number): void {
    if (!bytes.length) return;
    this.reader.add(bytes, hostTimeMs);
    this.scrollback.append(bytes, hostTimeMs);
    this.listener.onOutput();
  }

  private reveal(): void {
    if (this.hiddenAtTypedCount === null) return;
    this.hiddenAtTypedCount = null;
    this.show(this.filter.reveal(), Date.now());
  }

  private follow({ state, problem, heldFor }: ConsoleStatus): void {
    if (state === 'connected') this.endLoss();
    else this.beginLoss(state === 'closed' ? 'The console was closed.' : problem?.cause);
    this.isConnected = state === 'connected';
    if (state === 'closed') this.closed.resolve();
    if (heldFor === null && this.hiddenAtTypedCount !== null) {
      clearTimeout(this.revealTimer);
      this.revealTimer = setTimeout(() => this.reveal(), REVEAL_DELAY_MS).unref();
    }
    this.listener.onChange();
  }

  private beginLoss(cause: string | undefined): void {
    this.reveal();
    this.reader.drain();
    // A port that has yet to print for the first time leaves nothing to have a gap in.
    if (cause && this.scrollback.endOffset > 0) this.loss ??= { cause, sinceMs: Date.now() };
  }

  private endLoss(): void {
    if (this.loss) this.reader.addGap(this.loss.cause, this.loss.sinceMs);
    this.loss = null;
    if (!this.isConnected) this.listener.onConnected();
  }
}

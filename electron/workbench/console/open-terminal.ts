import type { ConsoleState } from '#core/presentation/api/state';
import { ConsoleParser, type ConsoleEventSink } from '#core/reading/console/console-parser';
import type { ConsoleStatus } from '#core/reading/console/status';
import type { EventSink } from '#core/formats/events/index';
import { withResolvers } from '#core/base/with-resolvers';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { OpenCapture } from '../captures/open-capture';
import type { Sides } from '../captures/sides';
import type { HeaderFields } from '../storage/capture-writer';
import { ConsoleTasks } from './console-tasks';
import { ParserFeed } from './parser-feed';
import { ProtocolFilter } from './protocol-filter';
import { Scrollback } from './scrollback';

/** After a serial shell's last command, its prompt has come within this time. */
const REVEAL_DELAY_MS = 400;

export interface TerminalListener {
  onChange: () => void;
  /** The scrollback has grown. */
  onOutput: () => void;
  onEvent: ConsoleEventSink;
}

/** A console session in the window: its scrollback, its capture, and what is typed for the user. */
export class OpenTerminal {
  readonly scrollback = new Scrollback();
  readonly tasks: ConsoleTasks;
  private readonly capture: OpenCapture;
  private readonly filter = new ProtocolFilter();
  private readonly parser: ConsoleParser;
  private readonly feed: ParserFeed;
  private readonly closed = withResolvers<void>();
  private revealTimer?: NodeJS.Timeout;
  /** The session's count of typing when a serial shell last had the line. Null if it is the user's. */
  private hiddenAtTypedCount: number | null = null;
  private loss: { cause: string; sinceMs: number } | null = null;

  constructor(
    readonly session: ConsoleSession,
    readonly header: HeaderFields,
    sides: Sides,
    private readonly listener: TerminalListener,
  ) {
    let record: EventSink;
    this.capture = sides.recordConsole(header, ({ onEvent }) => {
      record = onEvent;
      return this.closed.promise;
    });
    this.parser = new ConsoleParser(Date.now(), (event, hostTimeMs) => {
      record(event);
      listener.onEvent(event, hostTimeMs);
    });
    this.feed = new ParserFeed(this.parser);
    this.tasks = new ConsoleTasks(session, listener.onChange);
    session.onData((bytes, hostTimeMs) => {
      if (this.hiddenAtTypedCount !== session.typedCount) this.reveal();
      this.show(this.filter.pass(bytes), hostTimeMs);
    });
    session.onStatus((status) => this.follow(status));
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
      address: this.header.target,
      status: this.session.status,
      capture: { id, origin, problem, incidentCount: this.capture.model.incidents.length },
      task: this.tasks.current,
    };
  }

  async close(): Promise<void> {
    this.tasks.cancelAll();
    await this.session.close();
    await this.capture.finished;
  }

  private show(bytes: Uint8Array, hostTimeMs: number): void {
    if (!bytes.length) return;
    this.feed.add(bytes, hostTimeMs, this.scrollback.line);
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
    else this.beginLoss(problem?.cause);
    if (state === 'closed') this.closed.resolve();
    if (heldFor === null && this.hiddenAtTypedCount !== null) {
      clearTimeout(this.revealTimer);
      this.revealTimer = setTimeout(() => this.reveal(), REVEAL_DELAY_MS).unref();
    }
    this.listener.onChange();
  }

  private beginLoss(cause: string | undefined): void {
    this.reveal();
    this.feed.drain();
    // A port that has yet to print for the first time leaves nothing to have a gap in.
    if (cause && this.scrollback.endOffset > 0) this.loss ??= { cause, sinceMs: Date.now() };
  }

  private endLoss(): void {
    if (this.loss) this.parser.addGap(this.loss.cause, this.loss.sinceMs, Date.now());
    this.loss = null;
  }
}

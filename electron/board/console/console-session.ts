import { DEFAULT_LINE_SETTINGS, mergeLineSettings } from '#core/formats/line-settings';
import type { LineSettings, ModemLines } from '#core/formats/line-settings';
import { ConsoleError, describeProblem } from '#core/reading/console/status';
import type { ConsoleProblem, ConsoleStatus } from '#core/reading/console/status';
import { WrongBaudDetector, wrongBaudProblem } from '#core/reading/console/wrong-baud';
import { messageOf, UserError } from '#core/base/errors';
import { Signal } from '#core/base/signal';
import type { ConsoleLink, LinkEvents, OpenLink } from './console-link';
import { writePaced, type PasteOptions } from './paced-write';
import { RawLog } from './raw-log';
import { RetryDelay } from './retry-delay';

export interface SessionOptions {
  name: string;
  openLink: OpenLink;
  settings?: Partial<LineSettings>;
  /** Every byte that arrives is appended to this file. */
  logPath?: string;
  /** Wait for a lost link to return, rather than close. On unless set to false. */
  reconnect?: boolean;
  /** Also wait when the port is not there at first. */
  waitForPort?: boolean;
  /** The name of the board, where it is known to have no U-Boot. */
  boardWithoutUboot?: string;
}

/** The sole right to write, until it is released. */
export interface ConsoleHold {
  write: (content: Uint8Array | string) => Promise<void>;
  /**
   * Lets a protocol take its own bytes out of what arrives. The raw log still gets them all.
   * Returns the function that ends this.
   */
  intercept: (filter: DataFilter) => () => void;
  release: () => void;
}

type DataFilter = (bytes: Uint8Array) => Uint8Array;

const RECENT_BYTES = 4096;
/** What a terminal answers by itself when a shell asks where the cursor is. */
// eslint-disable-next-line no-control-regex
const CURSOR_REPORT = /^\x1b\[\d+;\d+R$/;

/**
 * A console that outlives its connections. It opens a `ConsoleLink` (serial, TCP or simulated), and
 * opens another whenever that is lost. Any number of listeners get its bytes. The user may write
 * unless automation has a `ConsoleHold`.
 */
export class ConsoleSession {
  /** Grows whenever the user types, which tells automation that the board's state is unknown. */
  typedCount = 0;
  /** Counts what the listeners were given, over all connections. */
  receivedBytes = 0;
  /** The prompt at which autoboot was last stopped. */
  ubootPrompt?: string;
  private filter: DataFilter | null = null;
  private current: ConsoleStatus;
  private link: ConsoleLink | null = null;
  private log: RawLog | null = null;
  private baudDetector = new WrongBaudDetector();
  private recent: Uint8Array = new Uint8Array();
  private linkWarnings: ConsoleProblem[] = [];
  private pauseCount = 0;
  private readonly closing = new AbortController();
  private readonly retryDelay = new RetryDelay();
  private retryTimer?: NodeJS.Timeout;
  /** The opening or closing of a link that is under way. */
  private linkChange: Promise<unknown> = Promise.resolve();
  private readonly arrivals = new Signal<Uint8Array, number>();
  private readonly statusChanges = new Signal<ConsoleStatus>();

  constructor(private readonly options: SessionOptions) {
    this.current = {
      state: 'waiting',
      name: options.name,
      problem: null,
      warnings: [],
      heldFor: null,
      settings: mergeLineSettings(DEFAULT_LINE_SETTINGS, options.settings ?? {}),
      modemLines: { dtr: true, rts: true },
      logPath: null,
    };
  }

  get status(): ConsoleStatus {
    return this.current;
  }

  /** The last few kilobytes of this connection, for one who attaches late. */
  get recentBytes(): Uint8Array {
    return this.recent;
  }

  /** Call once. @throws ConsoleError if the first attempt fails. */
  async connect(): Promise<void> {
    if (this.options.logPath) this.setLog(this.options.logPath);
    const problem = await this.tryToOpen();
    if (!problem) return;
    if (this.options.waitForPort && problem.code === 'port-missing') return this.waitAfter(problem);
    this.finish(problem);
    throw new ConsoleError(problem);
  }

  /** Returns the function that unsubscribes, as `onStatus` does. */
  onData(listener: (bytes: Uint8Array, hostTimeMs: number) => void): () => void {
    return this.arrivals.listen(listener);
  }

  /** Reports changes; `status` has the present one. */
  onStatus(listener: (status: ConsoleStatus) => void): () => void {
    return this.statusChanges.listen(listener);
  }

  /** The user's typing. It is refused, never queued, while disconnected or held. */
  async write(content: Uint8Array | string): Promise<void> {
    this.refuseIfHeld();
    const link = this.connectedLink();
    const bytes = Buffer.from(content);
    if (!CURSOR_REPORT.test(bytes.toString('latin1'))) this.typedCount++;
    await link.write(bytes);
  }

  /** Sends slowly enough for a UART without flow control. A lost link ends it for good. */
  async paste(content: Uint8Array | string, options?: PasteOptions): Promise<void> {
    const link = this.connectedLink();
    await this.typeForUser('pasting', (hold) => {
      const write = async (bytes: Uint8Array) => {
        if (this.connectedLink() === link) return hold.write(bytes);
        throw new UserError('The link was lost in the middle of the paste.', 'not-connected');
      };
      return writePaced(write, content, options);
    });
  }

  /** Holds the line for `action`. Afterwards the board's state is as unknown as after typing. */
  async typeForUser(purpose: string, action: (hold: ConsoleHold) => Promise<unknown>) {
    const hold = this.hold(purpose);
    this.typedCount++;
    await action(hold).finally(hold.release);
  }

  /** @param purpose Completes "the console is busy ...". */
  hold(purpose: string): ConsoleHold {
    this.refuseIfHeld();
    this.update({ heldFor: purpose });
    let isReleased = false;
    return {
      write: async (content) => {
        if (isReleased) throw new Error('The console is no longer held');
        await this.connectedLink().write(Buffer.from(content));
      },
      intercept: (filter) => {
        this.filter = filter;
        return () => (this.filter = null);
      },
      release: () => {
        if (!isReleased) this.update({ heldFor: null });
        isReleased = true;
      },
    };
  }

  refuseIfNoUboot(): void {
    const board = this.options.boardWithoutUboot;
    if (board) throw new UserError(`${board} has no U-Boot. Simulate a profile that has one.`);
  }

  /** Stops reading, for a listener that has fallen behind. Call the result, once, to go on. */
  pause(): () => void {
    if (this.pauseCount++ === 0) this.link?.setPaused?.(true);
    return () => {
      if (--this.pauseCount === 0) this.link?.setPaused?.(false);
    };
  }

  async sendBreak(): Promise<void> {
    const link = this.connectedLink();
    if (!link.sendBreak) throw this.cannot('send a break');
    await link.sendBreak();
  }

  async setModemLines({ dtr, rts }: Partial<ModemLines>): Promise<void> {
    const link = this.connectedLink();
    if (!link.setModemLines) throw this.cannot('set DTR or RTS');
    const before = this.current.modemLines;
    const modemLines = { dtr: dtr ?? before.dtr, rts: rts ?? before.rts };
    await link.setModemLines(modemLines);
    this.update({ modemLines });
  }

  /** While disconnected, the settings are kept for the next connection. */
  async changeSettings(changes: Partial<LineSettings>): Promise<void> {
    const settings = mergeLineSettings(this.current.settings, changes);
    if (this.link && !this.link.applySettings) throw this.cannot('change its line settings');
    await this.link?.applySettings?.(settings);
    this.baudDetector = new WrongBaudDetector();
    this.update({ settings, warnings: this.warningsWithout('wrong-baud') });
  }

  /** Starts a raw log in place of the present one, or with null ends it. */
  setLog(path: string | null): void {
    const log = path === null ? null : new RawLog(path);
    this.log?.close();
    this.log = log;
    this.update({ logPath: path, warnings: this.warningsWithout('log-failed') });
  }

  async close(): Promise<void> {
    this.finish(null);
    await this.linkChange;
  }

  private tryToOpen(): Promise<ConsoleProblem | null> {
    const attempt = this.linkChange.then(() => this.openLink()).then(() => null, this.problemOf);
    this.linkChange = attempt;
    return attempt;
  }

  private async openLink(): Promise<void> {
    const events: LinkEvents = {
      onData: (bytes) => this.receive(bytes),
      onWarnings: (warnings) => this.update({ warnings: this.replaceLinkWarnings(warnings) }),
      onLost: (problem) => this.lose(problem),
    };
    const link = await this.options.openLink(this.current.settings, events, this.closing.signal);
    if (this.closing.signal.aborted) return link.close();
    this.link = link;
    this.retryDelay.noteConnected();
    this.recent = new Uint8Array();
    if (this.pauseCount > 0) link.setPaused?.(true);
    this.update({
      state: 'connected',
      problem: null,
      modemLines: { dtr: true, rts: true },
      warnings: this.replaceLinkWarnings(link.warnings ?? []),
    });
  }

  private readonly problemOf = (error: unknown): ConsoleProblem => {
    if (error instanceof ConsoleError) return error.problem;
    const cause = `Cannot open ${this.options.name}: ${messageOf(error)}.`;
    return { code: 'cannot-open', cause, remedy: 'Check the target and its line settings.' };
  };

  private receive(arrived: Uint8Array): void {
    const hostTimeMs = Date.now();
    const logProblem = this.log?.append(arrived);
    if (logProblem) this.warn(logProblem);
    const bytes = this.filter?.(arrived) ?? arrived;
    if (bytes.length === 0) return;
    this.receivedBytes += bytes.length;
    const joined = bytes.length < RECENT_BYTES ? Buffer.concat([this.recent, bytes]) : bytes;
    this.recent = joined.subarray(-RECENT_BYTES);
    this.arrivals.send(bytes, hostTimeMs);

    const wasGarbled = this.baudDetector.isGarbled;
    this.baudDetector.feed(bytes);
    if (this.baudDetector.isGarbled === wasGarbled) return;
    if (wasGarbled) this.update({ warnings: this.warningsWithout('wrong-baud') });
    else this.warn(wrongBaudProblem(this.current.settings.baud));
  }

  private lose(problem: ConsoleProblem): void {
    if (this.options.reconnect === false) return this.finish(problem);
    this.dropLink();
    this.waitAfter(problem);
  }

  private waitAfter(problem: ConsoleProblem): void {
    if (this.closing.signal.aborted) return;
    this.retryTimer = setTimeout(() => void this.retry(), this.retryDelay.nextMs());
    // A port that was reported lost need not be reported missing too.
    const known = this.current.problem;
    if (known && (problem.code === 'port-missing' || problem.cause === known.cause)) return;
    this.update({ state: 'waiting', problem });
  }

  private async retry(): Promise<void> {
    const problem = await this.tryToOpen();
    if (problem) this.waitAfter(problem);
  }

  private finish(problem: ConsoleProblem | null): void {
    if (this.closing.signal.aborted) return;
    this.closing.abort();
    clearTimeout(this.retryTimer);
    this.dropLink();
    this.log?.close();
    this.log = null;
    this.update({ state: 'closed', problem });
  }

  private dropLink(): void {
    // A port that has gone may fail to close, which changes nothing.
    if (this.link) this.linkChange = this.link.close().catch(() => undefined);
    this.link = null;
  }

  private connectedLink(): ConsoleLink {
    if (this.link) return this.link;
    const { name, problem } = this.current;
    const message = problem ? describeProblem(problem) : `${name} is not connected.`;
    throw new UserError(message, 'not-connected');
  }

  private refuseIfHeld(): void {
    const { heldFor } = this.current;
    if (heldFor === null) return;
    throw new UserError(`The console is busy ${heldFor}. Wait, or cancel that.`, 'console-held');
  }

  private cannot(action: string): UserError {
    return new UserError(`${this.options.name} cannot ${action}.`, 'not-supported');
  }

  private warn(problem: ConsoleProblem): void {
    const { warnings } = this.current;
    if (warnings.some(({ code }) => code === problem.code)) return;
    this.update({ warnings: [...warnings, problem] });
  }

  private replaceLinkWarnings(warnings: ConsoleProblem[]): ConsoleProblem[] {
    const others = this.current.warnings.filter((warning) => !this.linkWarnings.includes(warning));
    this.linkWarnings = warnings;
    return [...others, ...warnings];
  }

  private warningsWithout(code: ConsoleProblem['code']): ConsoleProblem[] {
    return this.current.warnings.filter((warning) => warning.code !== code);
  }

  private update(changes: Partial<ConsoleStatus>): void {
    this.current = { ...this.current, ...changes };
    this.statusChanges.send(this.current);
  }
}

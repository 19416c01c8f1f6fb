import type { ModemLines } from '#core/formats/line-settings';
import { messageOf } from '#core/base/errors';
import { US_PER_MS } from '#core/base/units';
import { SimulatedTerminal, type TerminalOptions } from '#simulator/console/terminal';
import type { ConsoleLink, LinkEvents, OpenLink } from '../console-link';

/** How long the simulator may keep the process to itself. */
const TURN_MS = 10;
/** A turn that is later than this was held up by the host, and the board is held up with it. */
const MAX_LATENESS_MS = 250;
/** Far below the longest delay that a timer takes. */
const LONGEST_SLEEP_MS = 60_000;

/** Each connection powers a new board on. A break resets it, and so does dropping DTR. */
export function simulatorLink(options: TerminalOptions): OpenLink {
  return (_settings, events) =>
    Promise.resolve(new SimulatorLink(new SimulatedTerminal(options), events));
}

/** Moves the terminal's clock with the host's. */
class SimulatorLink implements ConsoleLink {
  private powerOnMs = performance.now();
  /** Keys and resets, which wait until the terminal has caught up with their moment. */
  private readonly inputs: (() => void)[] = [];
  private timer?: NodeJS.Timeout;
  private isInTurn = false;
  private isPaused = false;
  private isClosed = false;
  private hasDtr = true;

  constructor(
    private readonly terminal: SimulatedTerminal,
    private readonly events: LinkEvents,
  ) {
    this.scheduleTurn();
  }

  write(bytes: Uint8Array): Promise<void> {
    const copy = Uint8Array.from(bytes);
    return this.queue(() => this.terminal.write(copy));
  }

  sendBreak(): Promise<void> {
    return this.queue(() => this.terminal.reset());
  }

  async setModemLines({ dtr }: ModemLines): Promise<void> {
    const hasDropped = this.hasDtr && !dtr;
    this.hasDtr = dtr;
    if (hasDropped) await this.sendBreak();
  }

  /** The board's time stands still meanwhile. */
  setPaused(paused: boolean): void {
    this.isPaused = paused;
    if (!paused) this.powerOnMs = performance.now() - this.terminal.nowUs / US_PER_MS;
    this.scheduleTurn();
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    return Promise.resolve();
  }

  private queue(input: () => void): Promise<void> {
    this.inputs.push(input);
    this.scheduleTurn();
    return Promise.resolve();
  }

  private get nextDueMs(): number {
    return this.powerOnMs + this.terminal.nextDueUs / US_PER_MS;
  }

  private scheduleTurn(): void {
    clearTimeout(this.timer);
    if (this.isInTurn || this.isPaused || this.isClosed) return;
    const dueMs = this.inputs.length > 0 ? 0 : this.nextDueMs;
    const delayMs = Math.min(Math.max(0, dueMs - performance.now()), LONGEST_SLEEP_MS);
    this.timer = setTimeout(() => void this.takeTurn(), delayMs);
  }

  private async takeTurn(): Promise<void> {
    this.isInTurn = true;
    const text = await this.simulate().catch((error: unknown) => this.fail(error));
    this.isInTurn = false;
    if (text && !this.isClosed) this.events.onData(Buffer.from(text));
    this.scheduleTurn();
  }

  private async simulate(): Promise<string> {
    const startMs = performance.now();
    // Catching up would run through U-Boot's countdown before anyone had seen it.
    this.powerOnMs += Math.max(0, startMs - this.nextDueMs - MAX_LATENESS_MS);
    const timeUs = (startMs - this.powerOnMs) * US_PER_MS;
    const output = await this.terminal.advanceTo(
      timeUs,
      () => performance.now() > startMs + TURN_MS,
    );
    for (const input of this.inputs.splice(0)) input();
    return output.map(({ text }) => text).join('');
  }

  private fail(error: unknown): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.events.onLost({
      code: 'link-lost',
      cause: `The simulator stopped: ${messageOf(error)}.`,
      remedy: 'Connect again to power a new board on.',
    });
  }
}

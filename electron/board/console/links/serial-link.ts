import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { LineSettings, ModemLines } from '#core/formats/line-settings';
import { ConsoleError, type ConsoleProblem } from '#core/reading/console/status';
import { KIB } from '#core/base/units';
import { TaskQueue } from '#core/base/task-queue';
import { BREAK_MS, type ConsoleLink, type LinkEvents, type OpenLink } from '../console-link';
import type { OpenPort } from './binding';
import { writeLockFile } from './lock-file';
import { keepLinesUpOnClose, openPort, THIS_SYSTEM, type SerialSystem } from './open-port';
import { findLockFileHolders, isPseudoTerminal, watchPortHolders } from './port-holders';
import type { PortHolder } from './port-holders';
import { readPort, writePort } from './port-io';
import { explainSignalFailure, portBusy, portLost, portShared, rateRefused } from './port-problems';

const READ_BYTES = 64 * KIB;
/** In a flood, letting bytes gather saves most wake-ups. The driver buffers far longer than this. */
const FLOOD_BYTES = 2 * KIB;
const FLOOD_GATHER_MS = 3;
const PRESENCE_CHECK_MS = 1000;
/**
 * On Windows, reads and writes end inside the add-on, where `readPort`'s remedy for Node 26 cannot
 * reach. Any timer lets them go on.
 */
const WINDOWS_WAKE_MS = 5;

export function serialLink(path: string, system = THIS_SYSTEM): OpenLink {
  let hasBeenOpen = false;
  let wasAway = false;

  /** Looking comes first, because serialport changes the line settings before it finds a lock. */
  async function checkHolders(): Promise<PortHolder[]> {
    // A /dev/pts number that comes back in another's hands is not our board.
    const mayBeAnother = hasBeenOpen && (await isPseudoTerminal(path));
    // An adapter that has just appeared may be powered with its board, whose boot will not wait.
    const isUrgent = wasAway && !mayBeAnother;
    const holders = await (isUrgent ? findLockFileHolders : system.findPortHolders)(path);
    const owners = holders.filter((holder) => holder.hasLock || mayBeAnother);
    if (owners.length > 0) throw new ConsoleError(portBusy(path, owners));
    return holders;
  }

  return async (settings, events) => {
    try {
      const holders = await checkHolders();
      const port = await openPort(path, settings, system);
      // The next attempt can only follow the loss of this link.
      hasBeenOpen = wasAway = true;
      return new SerialLink(path, system, events, port, settings, holders);
    } catch (error) {
      wasAway = !(error instanceof ConsoleError) || error.problem.code !== 'port-busy';
      throw error;
    }
  };
}

/** An open port. It reads in a loop, queues all that it sends, and watches for other users. */
class SerialLink implements ConsoleLink {
  readonly warnings: ConsoleProblem[];
  private modemLines: ModemLines = { dtr: true, rts: true };
  private isClosed = false;
  private isPaused = false;
  private wakeReader?: () => void;
  /** Writes, breaks and changes of settings reach the port in the order asked for. */
  private readonly queue = new TaskQueue();
  private readonly timer: NodeJS.Timeout;
  /** Until this has settled, closing the port drops DTR and RTS. */
  private readonly linesKept: Promise<void>;
  private readonly removeLockFile: () => void;
  private endHolderWatch = () => {};

  constructor(
    private readonly path: string,
    private readonly system: SerialSystem,
    private readonly events: LinkEvents,
    private port: OpenPort,
    private settings: LineSettings,
    holders: PortHolder[],
  ) {
    this.warnings = this.warningsAbout(holders);
    this.removeLockFile = writeLockFile(path);
    // Some drivers do not fail a read when their adapter is pulled.
    this.timer =
      system.platform === 'win32'
        ? setInterval(() => {}, WINDOWS_WAKE_MS)
        : setInterval(() => existsSync(path) || this.lose(), PRESENCE_CHECK_MS);
    this.linesKept = keepLinesUpOnClose(path, system).then(() => this.watchHolders(holders));
    void this.readUntilClosed(port);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.queue.run(() =>
      writePort(this.port, bytes).catch(() => {
        throw new ConsoleError(this.lose());
      }),
    );
  }

  setPaused(paused: boolean): void {
    this.isPaused = paused;
    if (!paused) this.wakeReader?.();
  }

  sendBreak(): Promise<void> {
    return this.queue.run(async () => {
      try {
        await this.setSignals(this.modemLines, true);
        await sleep(BREAK_MS);
      } finally {
        await this.setSignals(this.modemLines, false);
      }
    });
  }

  setModemLines(lines: ModemLines): Promise<void> {
    return this.queue.run(async () => {
      await this.setSignals(lines, false);
      this.modemLines = lines;
    });
  }

  /** serialport can change only the rate of an open port. For the rest, it is opened afresh. */
  applySettings(settings: LineSettings): Promise<void> {
    return this.queue.run(async () => {
      if (isDeepStrictEqual(settings, this.settings)) return;
      const isRateOnly = isDeepStrictEqual(settings, { ...this.settings, baud: settings.baud });
      await (isRateOnly ? this.changeRate(settings.baud) : this.reopenOrRestore(settings));
      this.settings = settings;
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    this.endHolderWatch();
    this.removeLockFile();
    await this.closePort();
    await this.queue.idle;
  }

  private watchHolders(known: PortHolder[]): void {
    if (this.isClosed) return;
    this.endHolderWatch = watchPortHolders(this.path, known, (holders) => {
      if (!this.isClosed) this.events.onWarnings(this.warningsAbout(holders));
    });
  }

  private warningsAbout(holders: PortHolder[]): ConsoleProblem[] {
    return holders.length > 0 ? [portShared(this.path, holders)] : [];
  }

  private async changeRate(baud: number): Promise<void> {
    // stty writes back all the settings that it read, the old rate among them.
    await this.linesKept;
    await this.port.update({ baudRate: baud }).catch((error: unknown) => {
      throw rateRefused(this.path, baud, error);
    });
  }

  private async reopenOrRestore(settings: LineSettings): Promise<void> {
    try {
      await this.reopen(settings);
    } catch (error) {
      await this.reopen(this.settings).catch(() => this.lose());
      throw error;
    }
  }

  private async reopen(settings: LineSettings): Promise<void> {
    await this.closePort();
    this.port = await openPort(this.path, settings, this.system);
    if (this.isClosed) return this.closePort();
    void this.readUntilClosed(this.port);
    // Opening raises both lines.
    if (!this.modemLines.dtr || !this.modemLines.rts) await this.setSignals(this.modemLines, false);
  }

  private async closePort(): Promise<void> {
    await this.linesKept;
    this.wakeReader?.();
    if (this.port.isOpen) await this.port.close();
  }

  private async readUntilClosed(port: OpenPort): Promise<void> {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    while (port.isOpen) {
      const count = await readPort(port, buffer).catch(() => 0);
      if (!port.isOpen || this.isClosed) return;
      if (count === 0) return void this.lose();
      this.events.onData(Buffer.from(buffer.subarray(0, count)));
      if (count >= FLOOD_BYTES) await sleep(FLOOD_GATHER_MS);
      if (this.isPaused && port.isOpen)
        await new Promise<void>((resolve) => (this.wakeReader = resolve));
    }
  }

  private async setSignals(lines: ModemLines, isBreaking: boolean): Promise<void> {
    await this.port.set({ ...lines, brk: isBreaking }).catch(async (error: unknown) => {
      throw await explainSignalFailure(this.path, error);
    });
  }

  private lose(): ConsoleProblem {
    const problem = portLost(this.path);
    if (!this.isClosed) this.events.onLost(problem);
    this.isClosed = true;
    return problem;
  }
}

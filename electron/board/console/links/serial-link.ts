import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LineSettings, ModemLines } from '#core/formats/line-settings';
import { ConsoleError, type ConsoleProblem } from '#core/reading/console/status';
import { UserError } from '#core/base/errors';
import { KIB } from '#core/base/units';
import { BREAK_MS, type ConsoleLink, type LinkEvents, type OpenLink } from '../console-link';
import { loadBinding, type OpenPort } from './binding';
import { findPortHolders, type PortHolder } from './port-holders';
import { readPort, writePort } from './port-io';
import { explainOpenFailure, portBusy, portLost, portShared } from './port-problems';

const READ_BYTES = 64 * KIB;
/** In a flood, letting bytes gather saves most wake-ups. The driver buffers far longer than this. */
const FLOOD_BYTES = 2 * KIB;
const FLOOD_GATHER_MS = 3;
const PRESENCE_CHECK_MS = 1000;
const IS_WINDOWS = process.platform === 'win32';

export function serialLink(path: string): OpenLink {
  let isReconnecting = false;
  return async (settings, events) => {
    // Look first: serialport changes the line settings before it finds a port locked.
    const holders = await findPortHolders(path);
    // A name that comes back in another's hands, as /dev/pts numbers do, may not be our board.
    const owners = holders.filter((holder) => holder.hasLock || isReconnecting);
    if (owners.length > 0) throw new ConsoleError(portBusy(path, owners));
    const port = await openPort(path, settings, holders);
    isReconnecting = true;
    const warnings = holders.length > 0 ? [portShared(path, holders)] : [];
    return new SerialLink(path, port, settings, events, warnings);
  };
}

async function openPort(
  path: string,
  settings: LineSettings,
  holders: PortHolder[] = [],
): Promise<OpenPort> {
  const binding = await loadBinding();
  try {
    return await binding.open({
      path,
      baudRate: settings.baud,
      dataBits: settings.dataBits,
      parity: settings.parity,
      stopBits: settings.stopBits,
      rtscts: settings.flowControl === 'hardware',
      xon: settings.flowControl === 'software',
      xoff: settings.flowControl === 'software',
      // On Unix this would drop DTR on close; on Windows it raises DTR on open.
      hupcl: IS_WINDOWS,
    });
  } catch (error) {
    throw new ConsoleError(await explainOpenFailure(path, error, holders));
  }
}

class SerialLink implements ConsoleLink {
  private modemLines: ModemLines = { dtr: true, rts: true };
  private isClosed = false;
  private isPaused = false;
  private wakeReader?: () => void;
  /** Writes, breaks and changes of settings reach the port in the order asked for. */
  private queue: Promise<unknown> = Promise.resolve();
  private readonly presenceTimer: NodeJS.Timeout;

  constructor(
    private readonly path: string,
    private port: OpenPort,
    private settings: LineSettings,
    private readonly events: LinkEvents,
    readonly warnings: ConsoleProblem[],
  ) {
    // Some drivers do not fail a read when their adapter is pulled.
    this.presenceTimer = setInterval(() => {
      if (!IS_WINDOWS && !existsSync(path)) this.lose();
    }, PRESENCE_CHECK_MS);
    void this.readUntilClosed(port);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.enqueue(() =>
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
    return this.enqueue(async () => {
      try {
        await this.setSignals(this.modemLines, true);
        await sleep(BREAK_MS);
      } finally {
        await this.setSignals(this.modemLines, false);
      }
    });
  }

  setModemLines(lines: ModemLines): Promise<void> {
    return this.enqueue(async () => {
      await this.setSignals(lines, false);
      this.modemLines = lines;
    });
  }

  /** serialport can change only the rate of an open port, so the port is opened afresh. */
  applySettings(settings: LineSettings): Promise<void> {
    return this.enqueue(async () => {
      try {
        await this.reopen(settings);
        this.settings = settings;
      } catch (error) {
        await this.reopen(this.settings).catch(() => this.lose());
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.presenceTimer);
    await this.closePort();
    await this.queue;
  }

  private async reopen(settings: LineSettings): Promise<void> {
    await this.closePort();
    this.port = await openPort(this.path, settings);
    if (this.isClosed) return this.closePort();
    void this.readUntilClosed(this.port);
    // Opening raises both lines.
    if (!this.modemLines.dtr || !this.modemLines.rts) await this.setSignals(this.modemLines, false);
  }

  private async closePort(): Promise<void> {
    this.wakeReader?.();
    if (this.port.isOpen) await this.port.close();
  }

  private async readUntilClosed(port: OpenPort): Promise<void> {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    while (port.isOpen) {
      const count = await readPort(port, buffer).catch(() => 0);
      if (!port.isOpen) return;
      if (count === 0) return void this.lose();
      this.events.onData(Buffer.from(buffer.subarray(0, count)));
      if (count >= FLOOD_BYTES) await sleep(FLOOD_GATHER_MS);
      if (this.isPaused && port.isOpen)
        await new Promise<void>((resolve) => (this.wakeReader = resolve));
    }
  }

  private async setSignals(lines: ModemLines, isBreaking: boolean): Promise<void> {
    await this.port.set({ ...lines, brk: isBreaking }).catch(() => {
      const message = `${this.path} has no break, DTR or RTS; a pseudo-terminal never has.`;
      throw new UserError(message, 'not-supported');
    });
  }

  private enqueue(action: () => Promise<void>): Promise<void> {
    const done = this.queue.then(action);
    this.queue = done.catch(() => undefined);
    return done;
  }

  private lose(): ConsoleProblem {
    const problem = portLost(this.path);
    if (!this.isClosed) this.events.onLost(problem);
    this.isClosed = true;
    return problem;
  }
}

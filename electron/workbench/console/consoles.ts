import { join } from 'node:path';
import type { OpenConsoleRequest } from '#core/presentation/api/console-calls';
import type { ConsoleState } from '#core/presentation/api/state';
import type { ConsoleEventSink } from '#core/reading/console/console-parser';
import type { BenchEvent } from '#core/formats/events/index';
import type { LineSettings } from '#core/formats/line-settings';
import { messageOf, UserError } from '#core/base/errors';
import { describeOverrides, withOverrides } from '#core/formats/profile/overrides';
import { parseProfile } from '#core/formats/profile/parse';
import type { Settings } from '#core/formats/settings';
import { consoleAddress, parseConsoleTarget, type TargetOf } from '#core/formats/target';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { isSamePort, openConsole } from '#electron/board/console/open-console';
import type { Change } from '#electron/files/shared-file';
import { TaskQueue } from '#core/base/task-queue';
import { Signal } from '#core/base/signal';
import type { ConsoleLender } from '../connection/open-board';
import { newFileStem } from '../storage/capture-folder';
import { DATA_SUBFOLDERS, writableSubfolder } from '../storage/data-folder';
import type { HeaderFields } from '../storage/capture-writer';
import type { Sides } from '../captures/sides';
import type { Library } from '../library/library';
import type { SettingsStore } from '../storage/settings-store';
import { OpenTerminal } from './open-terminal';
import { openSimulatorConsole } from './simulator-console';

const MAX_SAVED_CONSOLES = 20;

/** What the console uses of the workbench. */
interface Host {
  dataFolder: string;
  settings: SettingsStore;
  library: Library;
  sides: Sides;
  publish(): void;
  notify: (problem: unknown) => void;
}

/**
 * The one console that the window has open, which the terminal and a serial connection share. This
 * class opens ports and remembers their settings; `OpenTerminal` holds all that a port has printed.
 */
export class Consoles {
  /** The open console, or else the last one, whose scrollback can still be read. */
  terminal: OpenTerminal | null = null;
  /** `restart` is for a new session, or a scrollback that was cleared. */
  readonly output = new Signal<'output' | 'restart'>();
  /** A port was opened, or has come back. */
  readonly connected = new Signal();
  private readonly boardEvents = new Signal<BenchEvent, number>();
  /** Opening and closing take turns, so that two requests cannot leave a port open unseen. */
  private readonly queue = new TaskQueue();

  constructor(private readonly host: Host) {}

  state(): ConsoleState {
    const { consoles: saved, logsConsole: isLogging } = this.host.settings.current;
    return { session: this.terminal?.state() ?? null, saved, isLogging };
  }

  requireOpen(): OpenTerminal {
    if (!this.terminal?.isOpen) throw new UserError('No console is open.');
    return this.terminal;
  }

  /** Takes the place of the open console, once it has opened. */
  open(request: OpenConsoleRequest): Promise<unknown> {
    const target = parseConsoleTarget(request.address);
    return this.queue.run(() =>
      target.kind === 'sim' ? this.openSimulator(request) : this.openPort(target, request),
    );
  }

  /** The console stays open for the terminal when its borrower is done, or fails to log in. */
  readonly lend: ConsoleLender = async (target, baud) => {
    const settings = baud ? { ...this.savedSettings(consoleAddress(target)), baud } : undefined;
    const terminal = await this.queue.run(() => this.openPort(target, { settings }));
    return { session: terminal.session, onTraffic: terminal.noteTraffic, async release() {} };
  };

  close(): Promise<void> {
    return this.queue.run(async () => this.terminal?.close());
  }

  clear(): void {
    this.terminal?.scrollback.clear();
    this.output.send('restart');
  }

  async changeSettings(changes: Partial<LineSettings>): Promise<void> {
    const { session, address } = this.requireOpen();
    await session.changeSettings(changes);
    this.remember(address, { ...this.savedSettings(address), ...changes });
  }

  setLogging(isOn: boolean): void {
    this.save({ logsConsole: isOn });
    if (this.terminal?.isOpen) this.applyLogging(this.terminal);
  }

  /** Passes on the events of whichever console is open, unless that is the simulator's. */
  followBoard(follower: ConsoleEventSink): () => void {
    return this.boardEvents.listen(follower);
  }

  private async openPort(
    target: TargetOf<'serial' | 'tcp'>,
    request: Pick<OpenConsoleRequest, 'settings' | 'waitForPort'>,
  ): Promise<OpenTerminal> {
    const address = consoleAddress(target);
    const last = this.terminal;
    const isSame = last?.header.origin === 'live' && (await isSamePort(address, last.address));
    if (isSame && last.isOpen) {
      const { baud } = request.settings ?? {};
      if (baud && baud !== last.session.status.settings.baud) await this.changeSettings({ baud });
      return last;
    }
    const { settings = this.savedSettings(address), waitForPort } = request;
    const session = await openConsole({ target, settings, waitForPort });
    this.remember(address, settings);
    if (isSame && last.resume(session)) {
      this.applyLogging(last);
      return last;
    }
    const title = `console ${address.replace(/^\/dev\/(serial\/by-\w+\/)?/, '')}`;
    return this.adopt(session, { origin: 'live', title, target: address });
  }

  private async openSimulator({ profileText, overrides, seed }: OpenConsoleRequest) {
    const { library } = this.host;
    const chosen = profileText ? parseProfile(profileText) : await library.loadProfile();
    const profile = withOverrides(chosen, overrides);
    const session = await openSimulatorConsole({ name: 'sim' }, profile, seed, library);
    this.remember('sim', {});
    const changes = describeOverrides(overrides);
    const title = changes ? `console (${changes})` : 'console';
    const board = profile.name;
    return this.adopt(session, { origin: 'simulated', title, target: 'sim', board, profile, seed });
  }

  /** Nothing is awaited before the session has its listeners and its log, so no byte is missed. */
  private async adopt(session: ConsoleSession, header: HeaderFields): Promise<OpenTerminal> {
    const closing = this.terminal?.close();
    const isBoard = header.origin === 'live';
    const terminal = new OpenTerminal(session, header, this.host.sides, {
      onChange: () => this.host.publish(),
      onProblem: this.host.notify,
      onOutput: () => this.output.send('output'),
      onConnected: () => isBoard && this.connected.send(),
      onEvent: (event, hostTimeMs) => isBoard && this.boardEvents.send(event, hostTimeMs),
    });
    this.terminal = terminal;
    this.applyLogging(terminal);
    this.output.send('restart');
    await closing;
    return terminal;
  }

  /** A log that cannot be written is no reason to go without the console. */
  private applyLogging({ session, header }: OpenTerminal): void {
    const { settings, dataFolder, notify } = this.host;
    if (!settings.current.logsConsole) return session.setLog(null);
    if (session.status.logPath) return;
    try {
      const folder = writableSubfolder(dataFolder, DATA_SUBFOLDERS.consoleLogs, notify);
      session.setLog(join(folder, `${newFileStem(header.title)}.log`));
    } catch (error) {
      this.host.notify(`The console has no raw log: ${messageOf(error)}`);
    }
  }

  private savedSettings(address: string): Partial<LineSettings> {
    return this.state().saved.find((saved) => saved.address === address)?.settings ?? {};
  }

  private remember(address: string, settings: Partial<LineSettings>): void {
    this.save(({ consoles }) => {
      const others = consoles.filter((saved) => saved.address !== address);
      return { consoles: [{ address, settings }, ...others].slice(0, MAX_SAVED_CONSOLES) };
    });
  }

  private save(change: Change<Settings>): void {
    this.host.settings.update(change).catch((error) => this.host.notify(error));
    this.host.publish();
  }
}

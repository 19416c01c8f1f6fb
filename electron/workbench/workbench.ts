import { existsSync } from 'node:fs';
import { SIDE_NAMES, type WorkbenchState } from '#core/presentation/api/state';
import { messageOf } from '#core/base/errors';
import { Signal } from '#core/base/signal';
import { Sides } from './captures/sides';
import { Connection } from './connection/connection';
import { openBoard } from './connection/open-board';
import { Consoles } from './console/consoles';
import { Library } from './library/library';
import { Runs } from './runs/runs';
import { CaptureFolder } from './storage/capture-folder';
import { defaultDataFolder, inDataFolder } from './storage/data-folder';
import { SettingsStore } from './storage/settings-store';
import { WindowStateStore } from './storage/window-state-store';

/** Changes within this time reach the window as one. */
const PUBLISH_DELAY_MS = 15;

/** The application without its fronts: it owns the board, the captures and the user's files. */
export class Workbench {
  readonly settings: SettingsStore;
  readonly windowState: WindowStateStore;
  readonly library: Library;
  readonly captureFolder: CaptureFolder;
  readonly sides: Sides;
  readonly consoles: Consoles;
  readonly connection: Connection;
  readonly runs: Runs;
  notices: string[] = [];
  private readonly published = new Signal<WorkbenchState>();
  private publishTimer?: NodeJS.Timeout;

  constructor(readonly dataFolder = defaultDataFolder()) {
    const onChange = () => this.publish();
    this.settings = new SettingsStore(dataFolder, this.notify);
    this.windowState = new WindowStateStore(dataFolder, this.notify);
    this.library = new Library(dataFolder);
    this.captureFolder = new CaptureFolder(dataFolder, this.notify);
    this.sides = new Sides(this.captureFolder, {
      onChange,
      onArranged: () => this.rememberSides(),
    });
    this.consoles = new Consoles(this);
    const borrowConsole = this.consoles.lend;
    this.connection = new Connection(
      (request, signal) =>
        openBoard(request, { dataFolder, signal, borrowConsole, onWarning: this.notify }),
      onChange,
    );
    this.consoles.connected.listen(() => this.connection.noteConsoleConnected());
    this.consoles.followBoard((event) => {
      if (event.type === 'kernel.panic') void this.connection.checkAfterPanic(event.message);
    });
    this.runs = new Runs(this.sides, this.connection, this.library, this.consoles);
  }

  /** Opens the files given, else those of last time, else the example. */
  async start(files: string[] = []): Promise<void> {
    await this.settings.refresh();
    const remembered = this.settings.current.sides;
    if (files.length) return this.openFiles(files);
    if (!remembered) return this.runs.openExample().catch((error) => this.notify(error));
    for (const side of SIDE_NAMES) {
      const stored = remembered[side];
      const path = stored && [stored, inDataFolder(this.dataFolder, stored)].find(existsSync);
      if (path) await this.sides.open(side, path).catch((error) => this.notify(error));
    }
  }

  /** The first goes to the left and the second to the right. */
  async openFiles(files: string[]): Promise<void> {
    for (const [index, path] of files.entries()) {
      const side = SIDE_NAMES[index];
      if (side) await this.sides.open(side, path).catch((error) => this.notify(error));
      else this.notify(`${path} was not opened: the window has two sides.`);
    }
  }

  state(): WorkbenchState {
    const { left, right } = this.sides;
    const { theme, targets } = this.settings.current;
    return {
      sides: { left: left?.state() ?? null, right: right?.state() ?? null },
      connection: this.connection.state,
      console: this.consoles.state(),
      theme,
      targets,
      notices: this.notices,
    };
  }

  /** @returns A function that ends the subscription. */
  subscribe(listener: (state: WorkbenchState) => void): () => void {
    return this.published.listen(listener);
  }

  publish(): void {
    this.publishTimer ??= setTimeout(() => {
      this.publishTimer = undefined;
      this.published.send(this.state());
    }, PUBLISH_DELAY_MS);
  }

  readonly notify = (problem: unknown): void => {
    this.notices = [...new Set([...this.notices, messageOf(problem)])];
    this.publish();
  };

  /** Runs end first, while there is still a link over which to tidy the board. */
  async close(): Promise<void> {
    await this.sides.stop();
    await this.connection.disconnect();
    await this.consoles.close();
    await this.settings.settled();
    await this.windowState.settled();
  }

  private rememberSides(): void {
    const { left, right } = this.sides;
    const sides = { left: left?.source.path ?? null, right: right?.source.path ?? null };
    this.settings.update({ sides }).catch((error) => this.notify(error));
    this.publish();
  }
}

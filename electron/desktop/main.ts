import { join } from 'node:path';
import { app, dialog, nativeTheme, type BrowserWindow } from 'electron';
import { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { packagePath } from '../package-paths';
import { startServer } from '../server/server';
import { writableSubfolder } from '../workbench/storage/data-folder';
import { Workbench } from '../workbench/workbench';
import { confine } from './confine';
import { DesktopState } from './desktop-state';
import { filesToOpen } from './files-to-open';
import { LAUNCHED_VARIABLE, READY_LINE } from './launch/handshake';
import { installMenu } from './menu';
import { confirmCloseWhileRecording, confirmLosingEdits, tidyBeforeQuit } from './quit';
import { bringForward, createWindow } from './window';

const handedOver = z.object({ files: z.array(z.string()) }).catch({ files: [] });
const isFromCommandLine = Boolean(process.env[LAUNCHED_VARIABLE]);

const workbench = new Workbench();
/** Files that were asked for before there was a window to show them in. */
const waiting = filesToOpen(process.argv, process.cwd(), packagePath());
let openWindow: BrowserWindow | undefined;

function open(files: string[]): void {
  if (!openWindow) return void waiting.push(...files);
  if (openWindow.isDestroyed()) return;
  bringForward(openWindow);
  void workbench.openFiles(files);
}

/** There is one instance for each data folder. Any other hands its files to that one. */
function isFirstInstance(): boolean {
  const lockFolder = writableSubfolder(workbench.dataFolder, 'electron', workbench.notify);
  app.setPath('userData', lockFolder);
  return app.requestSingleInstanceLock({ files: waiting });
}

async function start(): Promise<void> {
  if (!isFirstInstance()) return app.quit();
  app.on('second-instance', (_event, _argv, _folder, data) => open(handedOver.parse(data).files));
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open([path]);
  });
  app.on('window-all-closed', () => app.quit());
  await app.whenReady();
  await showWorkbench();
}

async function showWorkbench(): Promise<void> {
  const statePath = join(workbench.dataFolder, 'desktop.json');
  const state = new DesktopState(statePath, (error) => workbench.notify(error));
  const server = await startServer(workbench);
  tidyBeforeQuit(async () => {
    await Promise.all([server.close(), workbench.close(), state.settled()]);
  });

  const window = createWindow(state);
  confine(window.webContents, server.url);
  confirmCloseWhileRecording(window, workbench);
  confirmLosingEdits(window);
  installMenu(window, workbench, state);
  workbench.subscribe(({ theme }) => {
    if (nativeTheme.themeSource !== theme) nativeTheme.themeSource = theme;
  });

  await workbench.start(waiting.splice(0));
  await window.loadURL(server.url);
  openWindow = window;
  open(waiting.splice(0));
  if (isFromCommandLine) console.log(READY_LINE);
}

/** The command line reports the failure itself, and turns to a browser. */
function failToStart(error: unknown): void {
  if (isFromCommandLine) console.error(messageOf(error));
  else dialog.showErrorBox('Origen Bench could not start', messageOf(error));
  app.exit(1);
}

// The command line that reads these may end first.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

// Not awaited: Electron becomes ready only once this module has finished.
start().catch(failToStart);

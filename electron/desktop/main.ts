import { join } from 'node:path';
import { app, dialog, nativeTheme, type BrowserWindow } from 'electron';
import { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { MANUAL_ROUTE } from '#core/presentation/api/manual';
import { packagePath } from '../package-paths';
import { startServer } from '../server/server';
import { writableSubfolder } from '../workbench/storage/data-folder';
import { Workbench } from '../workbench/workbench';
import { confine } from './confine';
import { installContextMenu } from './context-menu';
import { reloadAfterCrash } from './crash-recovery';
import { DesktopState } from './desktop-state';
import { filesToOpen } from './files-to-open';
import { keepAwakeWhileBoardWorks } from './keep-awake';
import { launchRequest, READY_LINE } from './launch/handshake';
import { manualOpener } from './manual-window';
import { installMenu } from './menu';
import { confirmCloseWhileRecording, confirmLosingEdits, tidyBeforeQuit } from './quit';
import { bringForward, createWindow } from './window';

const APPIMAGE_WITHOUT_SANDBOX =
  "The AppImage is running without Chromium's sandbox, which it turns off where the system " +
  'restricts user namespaces. Install the deb to keep the sandbox.';

/** What a second instance tells the first. */
const handedOver = z
  .object({ files: z.array(z.string()), shouldQuit: z.boolean().optional() })
  .catch({ files: [] });
const isFromCommandLine = launchRequest() !== undefined;
const isAskingToQuit = launchRequest() === 'quit';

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
  return app.requestSingleInstanceLock({ files: waiting, shouldQuit: isAskingToQuit });
}

async function start(): Promise<void> {
  if (!isFirstInstance() || isAskingToQuit) return app.quit();
  app.on('second-instance', (_event, _argv, _folder, data) => {
    const { files, shouldQuit } = handedOver.parse(data);
    if (shouldQuit) app.quit();
    else open(files);
  });
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open([path]);
  });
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
  // The manual's window must not keep the application alive.
  window.on('closed', () => app.quit());
  const showManual = manualOpener(server.url, workbench.notify);
  confine(window.webContents, server.url, (url) => {
    if (url === server.url + MANUAL_ROUTE) showManual();
  });
  confirmCloseWhileRecording(window, workbench);
  confirmLosingEdits(window);
  installMenu(window, workbench, state, showManual);
  installContextMenu(window);
  reloadAfterCrash(window, workbench.notify);
  keepAwakeWhileBoardWorks(workbench);
  if (process.env.APPIMAGE && app.commandLine.hasSwitch('no-sandbox')) {
    workbench.notify(APPIMAGE_WITHOUT_SANDBOX);
  }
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

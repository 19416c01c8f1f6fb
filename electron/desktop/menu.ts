import { app, dialog, Menu, shell, type BrowserWindow } from 'electron';
import { packageVersion } from '../package-paths';
import type { Workbench } from '../workbench/workbench';
import type { DesktopState } from './desktop-state';
import { menuTemplate, type MenuActions } from './menu-template';
import { ICON_PATH } from './window';

/** Sets the menu, and keeps its recent files in step with what the workbench opens. */
export function installMenu(
  window: BrowserWindow,
  workbench: Workbench,
  state: DesktopState,
  showManual: () => void,
): void {
  async function chooseFiles(): Promise<void> {
    const { filePaths } = await dialog.showOpenDialog(window, {
      title: 'Open a capture, log or trace, or two to compare',
      properties: ['openFile', 'multiSelections'],
    });
    await workbench.openFiles(filePaths);
  }

  async function showFolder(path: string): Promise<void> {
    const problem = await shell.openPath(path);
    if (problem) workbench.notify(`Cannot show ${path}: ${problem}`);
  }

  const actions: MenuActions = {
    chooseFiles: () => void chooseFiles(),
    openRecent: (path) => void workbench.openFiles([path]),
    clearRecent() {
      state.update({ recentFiles: [] });
      app.clearRecentDocuments();
      rebuild();
    },
    showManual,
    showDataFolder: () => void showFolder(workbench.dataFolder),
  };

  function rebuild(): void {
    const template = menuTemplate(process.platform, state.current.recentFiles, actions);
    Menu.setApplicationMenu(Menu.buildFromTemplate(template));
  }

  // On macOS the page sees Cmd+O before the menu. Its own picker gets no path, and copies the file.
  window.webContents.on('before-input-event', (event, { type, key, meta, shift, alt, control }) => {
    const isCmdO = meta && !shift && !alt && !control && key.toLowerCase() === 'o';
    if (process.platform !== 'darwin' || type !== 'keyDown' || !isCmdO) return;
    event.preventDefault();
    actions.chooseFiles();
  });

  // On Linux the About panel shows nothing but these.
  app.setAboutPanelOptions({
    applicationName: app.name,
    applicationVersion: packageVersion(),
    iconPath: ICON_PATH,
  });

  let shown: string[] = [];
  workbench.subscribe(({ sides }) => {
    const paths = [sides.left, sides.right].flatMap((side) =>
      side?.origin === 'recorded' || side?.origin === 'imported' ? [side.path] : [],
    );
    const opened = paths.filter((path) => !shown.includes(path));
    shown = paths;
    if (!opened.length) return;
    state.addRecentFiles(opened);
    for (const path of opened) app.addRecentDocument(path);
    rebuild();
  });
  rebuild();
}

import { app, dialog, Menu, shell, type BrowserWindow } from 'electron';
import { packagePath } from '../package-paths';
import type { Workbench } from '../workbench/workbench';
import type { DesktopState } from './desktop-state';
import { menuTemplate, type MenuActions } from './menu-template';

/** Sets the menu, and keeps its recent files in step with what the workbench opens. */
export function installMenu(
  window: BrowserWindow,
  workbench: Workbench,
  state: DesktopState,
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
    showManual: () => void showFolder(packagePath('docs')),
    showDataFolder: () => void showFolder(workbench.dataFolder),
  };

  function rebuild(): void {
    const template = menuTemplate(process.platform, state.current.recentFiles, actions);
    Menu.setApplicationMenu(Menu.buildFromTemplate(template));
  }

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

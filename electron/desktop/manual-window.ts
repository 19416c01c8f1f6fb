import { BrowserWindow } from 'electron';
import { MANUAL_ROUTE } from '#core/presentation/api/manual';
import { confine } from './confine';
import { installContextMenu } from './context-menu';
import { bringForward, COMMON_WINDOW_OPTIONS } from './window';

const SIZE = { width: 1000, height: 800 };

/** Returns the function that shows the manual, in one window of its own. */
export function manualOpener(
  workbenchUrl: string,
  onProblem: (error: unknown) => void,
): () => void {
  let window: BrowserWindow | undefined;
  return () => {
    if (window && !window.isDestroyed()) return bringForward(window);
    window = new BrowserWindow({ ...COMMON_WINDOW_OPTIONS, ...SIZE, autoHideMenuBar: true });
    confine(window.webContents, workbenchUrl);
    installContextMenu(window);
    window.loadURL(workbenchUrl + MANUAL_ROUTE).catch(onProblem);
  };
}

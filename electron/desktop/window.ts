import { BrowserWindow, screen, type BrowserWindowConstructorOptions } from 'electron';
import { packagePath } from '../package-paths';
import type { DesktopState } from './desktop-state';
import { placeWindow, SMALLEST_SIZE } from './placement';

/** Dragging the window sends a stream of events. Only its end is saved. */
const SETTLE_MS = 300;

export const ICON_PATH = packagePath('build', 'icons', 'icon.png');

export const COMMON_WINDOW_OPTIONS = {
  icon: ICON_PATH,
  webPreferences: {
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
    // A session in memory, so that the address and its token never reach the disk.
    partition: 'workbench',
    spellcheck: false,
    // The terminal must keep up with the board while the window is covered.
    backgroundThrottling: false,
  },
} satisfies BrowserWindowConstructorOptions;

/** Hidden until its page is drawn, and where the user left it. */
export function createWindow(state: DesktopState): BrowserWindow {
  const { bounds, isMaximized } = state.current;
  const workAreas = screen.getAllDisplays().map((display) => display.workArea);
  const window = new BrowserWindow({
    ...COMMON_WINDOW_OPTIONS,
    ...placeWindow(bounds, screen.getPrimaryDisplay().workArea, workAreas),
    minWidth: SMALLEST_SIZE.width,
    minHeight: SMALLEST_SIZE.height,
    show: false,
  });
  // Not 'ready-to-show', which a hidden window may never send on Wayland:
  // https://github.com/electron/electron/issues/48859
  window.webContents.once('did-finish-load', () => {
    if (isMaximized) window.maximize();
    window.show();
  });
  rememberPlace(window, state);
  return window;
}

export function bringForward(window: BrowserWindow): void {
  if (window.isMinimized()) window.restore();
  window.focus();
}

function rememberPlace(window: BrowserWindow, state: DesktopState): void {
  let timer: NodeJS.Timeout | undefined;
  const save = () => {
    clearTimeout(timer);
    state.update({ bounds: window.getNormalBounds(), isMaximized: window.isMaximized() });
  };
  const saveSoon = () => {
    clearTimeout(timer);
    timer = setTimeout(save, SETTLE_MS);
  };
  window.on('resize', saveSoon).on('move', saveSoon).on('close', save);
  window.on('closed', () => clearTimeout(timer));
}

import { app, dialog, type BrowserWindow } from 'electron';

/** A page that crashes again this soon would probably do so after every reload. */
const REPEAT_MS = 30_000;

/** The workbench's state lives in the main process, so a recording goes on while the page reloads. */
export function reloadAfterCrash(window: BrowserWindow, notify: (text: string) => void): void {
  let lastCrashMs = -Infinity;

  async function recover(reason: string): Promise<void> {
    const isRepeat = performance.now() - lastCrashMs < REPEAT_MS;
    lastCrashMs = performance.now();
    if (isRepeat && !(await wantsReload(window, reason))) return app.quit();
    if (window.isDestroyed()) return;
    notify(`The window's page ended unexpectedly (${reason}), and was reloaded.`);
    window.webContents.reload();
  }

  window.webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason !== 'clean-exit') void recover(reason);
  });
}

async function wantsReload(window: BrowserWindow, reason: string): Promise<boolean> {
  const { response } = await dialog.showMessageBox(window, {
    type: 'error',
    message: `The window's page has ended again (${reason}).`,
    detail: 'Recordings go on meanwhile. Quitting ends them, and saves what they hold.',
    buttons: ['Reload', 'Quit'],
    cancelId: 0,
  });
  return response === 0;
}

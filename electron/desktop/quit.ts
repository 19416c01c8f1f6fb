import { setTimeout as sleep } from 'node:timers/promises';
import { app, dialog, type BrowserWindow } from 'electron';
import { isRecordingBoard } from '#core/presentation/api/state';
import type { Workbench } from '../workbench/workbench';

/** A board that has stopped answering must not keep the application alive. */
const TIDY_LIMIT_MS = 30_000;

/** Holds back the end of the process until the work is done, once the window has closed. */
export function tidyBeforeQuit(tidy: () => Promise<void>): void {
  let tidying: Promise<void> | undefined;
  app.on('will-quit', (event) => {
    event.preventDefault();
    tidying ??= Promise.race([tidy(), sleep(TIDY_LIMIT_MS)])
      .catch(console.error)
      .finally(() => app.exit());
  });
}

/** A stray click on the close button must not end a run that cannot be repeated. */
export function confirmCloseWhileRecording(window: BrowserWindow, workbench: Workbench): void {
  // Quit in the menu, a signal and a log-out are deliberate, and need no question.
  let isQuitting = false;
  app.on('before-quit', () => (isQuitting = true));

  window.on('close', (event) => {
    if (isQuitting || !isRecordingBoard(workbench.state())) return;
    event.preventDefault();
    // The blocking form of this dialog would stall the recording.
    void dialog
      .showMessageBox(window, {
        type: 'question',
        message: 'A board is being recorded.',
        detail: 'Quitting ends the run. What has been recorded so far is saved.',
        buttons: ['Keep Recording', 'Quit'],
        cancelId: 0,
      })
      .then(({ response }) => response === 1 && app.quit());
  });
}

/**
 * The page objects to closing while it has edits that could not be kept. A browser then asks the
 * user, but Electron would silently leave the window open.
 */
export function confirmLosingEdits(window: BrowserWindow): void {
  window.webContents.on('will-prevent-unload', (event) => {
    const response = dialog.showMessageBoxSync(window, {
      type: 'question',
      message: 'Some edits could not be kept in the data folder.',
      detail: 'To keep them, go back to the editor and download or copy them.',
      buttons: ['Go Back', 'Discard Edits'],
      cancelId: 0,
    });
    if (response === 1) event.preventDefault();
  });
}

// The wiring of the real server and workbench to a stand-in for Electron. See smoke.test.ts.
import { EventEmitter, once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PATIENTLY } from '#test/support/processes';
import { temporaryFolder } from '#test/support/temporary-folder';

const spies = (...names) => Object.fromEntries(names.map((name) => [name, vi.fn()]));
const emitter = (members) => Object.assign(new EventEmitter(), members);
const DISPLAY = { workArea: { x: 0, y: 0, width: 1920, height: 1080 } };

function standInElectron({ isFirst, loadError }) {
  const app = emitter({
    ...spies('whenReady', 'setPath', 'quit', 'addRecentDocument'),
    requestSingleInstanceLock: vi.fn(() => isFirst),
    exit: vi.fn(() => app.emit('exited')),
  });
  const window = emitter({
    ...spies('focus', 'isMinimized', 'isDestroyed', 'isMaximized'),
    getNormalBounds: () => DISPLAY.workArea,
    loadURL: vi.fn(() => loadError && Promise.reject(loadError)),
    webContents: emitter({
      ...spies('setWindowOpenHandler'),
      session: spies('setPermissionCheckHandler', 'setPermissionRequestHandler'),
    }),
  });
  return {
    app,
    window,
    BrowserWindow: vi.fn(function () {
      return window;
    }),
    dialog: spies('showErrorBox'),
    Menu: spies('buildFromTemplate', 'setApplicationMenu'),
    nativeTheme: {},
    screen: { getAllDisplays: () => [DISPLAY], getPrimaryDisplay: () => DISPLAY },
  };
}

async function startDesktop({ isFirst = true, loadError = undefined } = {}) {
  const home = temporaryFolder();
  const logs = ['first.log', 'second.log'].map((name) => join(home, name));
  for (const log of logs) writeFileSync(log, '[    0.000000] Booting Linux\n');
  const electron = standInElectron({ isFirst, loadError });
  const { app, window } = electron;
  vi.resetModules();
  vi.doMock('electron', () => electron);
  vi.stubEnv('ORIGEN_BENCH_HOME', home);
  vi.spyOn(process, 'argv', 'get').mockReturnValue(['origen-bench-desktop', logs[0]]);

  async function quit() {
    if (app.emit('will-quit', spies('preventDefault'))) await once(app, 'exited');
    app.removeAllListeners();
  }
  onTestFinished(quit);
  await import('#electron/desktop/main');
  await vi.waitUntil(() => !isFirst || window.loadURL.mock.calls.length, PATIENTLY);
  return { ...electron, home, logs, quit, url: window.loadURL.mock.lastCall?.[0] };
}

test('the window is confined to the workbench', async () => {
  const { BrowserWindow, window, url } = await startDesktop();
  const { webContents } = window;
  expect((await fetch(url)).status).toBe(200);
  const { webPreferences } = BrowserWindow.mock.lastCall[0];
  expect(webPreferences).toMatchObject({ sandbox: true, contextIsolation: true });
  expect(webContents.setWindowOpenHandler.mock.lastCall[0]()).toEqual({ action: 'deny' });

  const refused = [];
  for (const target of [url, 'file:///boot.log']) {
    webContents.emit('will-frame-navigate', {
      url: target,
      preventDefault: () => refused.push(target),
    });
  }
  expect(refused).toEqual(['file:///boot.log']);

  const [isGranted] = webContents.session.setPermissionCheckHandler.mock.lastCall;
  expect(isGranted({ getURL: () => url }, 'clipboard-read')).toBe(true);
  expect(isGranted({ getURL: () => url }, 'media')).toBe(false);
  expect(isGranted(null, 'clipboard-read')).toBe(false);
});

test.each([
  ['second-instance', (log) => [[], '', { files: [log] }]],
  ['open-file', (log) => [log]],
])('a file from %s is opened, and is remembered after quitting', async (name, argumentsFor) => {
  const { app, window, logs, home, url, quit } = await startDesktop();
  const opened = (log) => expect(app.addRecentDocument).toHaveBeenCalledWith(log);
  await vi.waitFor(() => opened(logs[0]), PATIENTLY);
  app.emit(name, spies('preventDefault'), ...argumentsFor(logs[1]));
  await vi.waitFor(() => opened(logs[1]), PATIENTLY);

  window.emit('close');
  await quit();
  expect(JSON.parse(readFileSync(join(home, 'desktop.json'), 'utf8'))).toMatchObject({
    bounds: DISPLAY.workArea,
    recentFiles: logs.toReversed(),
  });
  await expect(fetch(url)).rejects.toThrow();
});

test('a second instance hands its files over, and leaves', async () => {
  const { app, BrowserWindow, logs } = await startDesktop({ isFirst: false });
  expect(app.requestSingleInstanceLock).toHaveBeenCalledWith({ files: [logs[0]] });
  expect(app.quit).toHaveBeenCalled();
  expect(BrowserWindow).not.toHaveBeenCalled();
});

test('a failure to start is shown in a dialog', async () => {
  const { app, dialog } = await startDesktop({ loadError: new Error('ERR_FAILED') });
  await vi.waitFor(() => expect(app.exit).toHaveBeenCalledWith(1), PATIENTLY);
  expect(dialog.showErrorBox).toHaveBeenCalledWith(expect.any(String), 'ERR_FAILED');
});

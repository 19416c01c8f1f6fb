// The wiring of the real server and workbench to a stand-in for Electron. See smoke.test.ts.
import { EventEmitter, once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { PATIENTLY } from '#test/support/processes';
import { temporaryFolder } from '#test/support/temporary-folder';

const spies = (...names) => Object.fromEntries(names.map((name) => [name, vi.fn()]));
const emitter = (members) => Object.assign(new EventEmitter(), members);
const DISPLAY = { workArea: { x: 0, y: 0, width: 1920, height: 1080 } };

function standInElectron({ isFirst, loadError }) {
  const app = emitter({
    ...spies('whenReady', 'setPath', 'quit', 'addRecentDocument', 'setAboutPanelOptions'),
    commandLine: { hasSwitch: (name) => name === 'no-sandbox' },
    requestSingleInstanceLock: vi.fn(() => isFirst),
    exit: vi.fn(() => app.emit('exited')),
  });
  const window = emitter({
    ...spies('focus', 'isMinimized', 'isDestroyed', 'isMaximized'),
    getNormalBounds: () => DISPLAY.workArea,
    loadURL: vi.fn(() => (loadError ? Promise.reject(loadError) : Promise.resolve())),
    webContents: emitter({
      ...spies('setWindowOpenHandler', 'reload'),
      session: spies('setPermissionCheckHandler', 'setPermissionRequestHandler'),
    }),
  });
  return {
    app,
    window,
    BrowserWindow: vi.fn(function () {
      return window;
    }),
    dialog: spies('showErrorBox', 'showMessageBox', 'showOpenDialog'),
    Menu: {
      buildFromTemplate: vi.fn(() => spies('popup')),
      setApplicationMenu: vi.fn(),
    },
    nativeTheme: {},
    screen: { getAllDisplays: () => [DISPLAY], getPrimaryDisplay: () => DISPLAY },
  };
}

async function startDesktop({ isFirst = true, loadError = undefined, env = {} } = {}) {
  const home = temporaryFolder();
  const logs = ['first.log', 'second.log'].map((name) => join(home, name));
  for (const log of logs) writeFileSync(log, '[    0.000000] Booting Linux\n');
  const electron = standInElectron({ isFirst, loadError });
  const { app, window } = electron;
  vi.resetModules();
  vi.doMock('electron', () => electron);
  const variables = { ORIGEN_BENCH_HOME: home, ORIGEN_BENCH_LAUNCHED: '', APPIMAGE: '', ...env };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  vi.spyOn(process, 'argv', 'get').mockReturnValue(['origen-bench-desktop', logs[0]]);

  async function quit() {
    if (app.emit('will-quit', spies('preventDefault'))) await once(app, 'exited');
    app.removeAllListeners();
  }
  onTestFinished(quit);
  // Each start would add a listener to these.
  const listeners = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'on').mockReturnThis(),
  );
  await import('#electron/desktop/main');
  for (const spy of listeners) spy.mockRestore();
  await vi.waitUntil(() => app.quit.mock.lastCall || window.loadURL.mock.lastCall, PATIENTLY);
  return { ...electron, home, logs, quit, url: window.loadURL.mock.lastCall?.[0] };
}

test('the window is confined to the workbench', async () => {
  const { BrowserWindow, window, url } = await startDesktop();
  const { webContents } = window;
  expect((await fetch(url)).status).toBe(200);
  const { webPreferences } = BrowserWindow.mock.lastCall[0];
  expect(webPreferences).toMatchObject({ sandbox: true, contextIsolation: true });
  expect(webContents.setWindowOpenHandler.mock.lastCall[0]({ url })).toEqual({ action: 'deny' });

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
  expect(app.requestSingleInstanceLock).toHaveBeenCalledWith({
    files: [logs[0]],
    shouldQuit: false,
  });
  expect(app.quit).toHaveBeenCalled();
  expect(BrowserWindow).not.toHaveBeenCalled();
});

test('a failure to start is shown in a dialog', async () => {
  const { app, dialog } = await startDesktop({ loadError: new Error('ERR_FAILED') });
  await vi.waitFor(() => expect(app.exit).toHaveBeenCalledWith(1), PATIENTLY);
  expect(dialog.showErrorBox).toHaveBeenCalledWith(expect.any(String), 'ERR_FAILED');
});

test('an instance that brings a request to quit opens nothing, and the first one obeys', async () => {
  const asker = await startDesktop({ env: { ORIGEN_BENCH_LAUNCHED: 'quit' } });
  expect(asker.BrowserWindow).not.toHaveBeenCalled();
  const [request] = asker.app.requestSingleInstanceLock.mock.lastCall;

  const { app } = await startDesktop();
  app.emit('second-instance', {}, [], '', request);
  expect(app.quit).toHaveBeenCalled();
});

test('a right-click offers what can be done there', async () => {
  const { window, Menu } = await startDesktop();
  function enabledRoles(place) {
    Menu.buildFromTemplate.mockClear();
    window.webContents.emit('context-menu', {}, place);
    const [items] = Menu.buildFromTemplate.mock.lastCall ?? [];
    return items?.filter(({ enabled }) => enabled).map(({ role }) => role);
  }
  const editFlags = { canCut: false, canCopy: true, canPaste: true, canSelectAll: false };
  expect(enabledRoles({ selectionText: '', editFlags })).toBeUndefined();
  expect(enabledRoles({ selectionText: 'pfn', editFlags })).toEqual(['copy']);
  expect(enabledRoles({ isEditable: true, editFlags })).toEqual(['copy', 'paste']);
  expect(Menu.buildFromTemplate.mock.results[0].value.popup).toHaveBeenCalled();
});

test('Help has a version, an icon and the manual, which does not outlive the workbench', async () => {
  const { app, window, Menu, BrowserWindow, url } = await startDesktop();
  const [{ applicationVersion, iconPath }] = app.setAboutPanelOptions.mock.lastCall;
  expect(applicationVersion).toMatch(/^\d+\.\d+/);
  expect(existsSync(iconPath)).toBe(true);

  const help = Menu.buildFromTemplate.mock.lastCall[0].at(-1).submenu;
  const [openWindow] = window.webContents.setWindowOpenHandler.mock.lastCall;
  openWindow({ url: `${url}manual/index.html` });
  expect(await (await fetch(window.loadURL.mock.lastCall[0])).text()).toContain('<h1 id=');
  window.focus.mockClear();
  help.find(({ label }) => label === 'Manual').click();
  expect(window.focus).toHaveBeenCalled();
  expect(BrowserWindow).toHaveBeenCalledTimes(2);
  expect(BrowserWindow.mock.lastCall[0].webPreferences.sandbox).toBe(true);

  window.emit('closed');
  expect(app.quit).toHaveBeenCalled();
});

test('on macOS, Cmd+O opens a file where it lies, and Ctrl+O stays with the page', async () => {
  const { window, dialog } = await startDesktop();
  dialog.showOpenDialog.mockResolvedValue({ filePaths: [] });
  const event = spies('preventDefault');
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('darwin');
  for (const modifier of ['meta', 'control']) {
    const input = { type: 'keyDown', key: 'o', [modifier]: true };
    window.webContents.emit('before-input-event', event, input);
  }
  platform.mockRestore();
  expect(event.preventDefault).toHaveBeenCalledOnce();
  expect(dialog.showOpenDialog).toHaveBeenCalledOnce();
});

async function noticesAt(url) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}api`);
  const [message] = await once(socket, 'message');
  socket.terminate();
  return JSON.parse(message).state.notices;
}

test('a page that crashes is reloaded, and one that does so again asks first', async () => {
  const { app, window, dialog, url } = await startDesktop();
  const crash = () => window.webContents.emit('render-process-gone', {}, { reason: 'oom' });
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  crash();
  await vi.waitUntil(() => window.webContents.reload.mock.lastCall, PATIENTLY);
  expect(await noticesAt(url)).toEqual([expect.stringContaining('(oom), and was reloaded')]);

  dialog.showMessageBox.mockResolvedValue({ response: 1 });
  crash();
  await vi.waitUntil(() => app.quit.mock.lastCall, PATIENTLY);
  expect(window.webContents.reload).toHaveBeenCalledOnce();
});

test('an AppImage that has turned the sandbox off says so', async () => {
  const { url } = await startDesktop({ env: { APPIMAGE: 'bench.AppImage' } });
  expect(await noticesAt(url)).toEqual([expect.stringContaining("without Chromium's sandbox")]);
});

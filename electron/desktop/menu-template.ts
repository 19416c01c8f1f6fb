import type { MenuItemConstructorOptions as MenuItem } from 'electron';

export interface MenuActions {
  chooseFiles: () => void;
  openRecent: (path: string) => void;
  clearRecent: () => void;
  showManual: () => void;
  showDataFolder: () => void;
}

const SEPARATOR: MenuItem = { type: 'separator' };

/**
 * Ctrl with a letter belongs to the board's console, as do Alt and the function keys. So, as in a
 * terminal emulator, the menu takes Ctrl+Shift, and each role overrides its default key.
 */
export function menuTemplate(
  platform: NodeJS.Platform,
  recentFiles: string[],
  actions: MenuActions,
): MenuItem[] {
  const isMac = platform === 'darwin';
  const keyed = (key: string) => (isMac ? `Cmd+${key}` : `Ctrl+Shift+${key}`);
  const only = (condition: boolean, ...items: MenuItem[]) => (condition ? items : []);

  const file: MenuItem[] = [
    { label: 'Open…', accelerator: keyed('O'), click: actions.chooseFiles },
    {
      label: 'Open Recent',
      enabled: recentFiles.length > 0,
      submenu: recentItems(recentFiles, actions),
    },
    SEPARATOR,
    { label: 'Show Data Folder', click: actions.showDataFolder },
    SEPARATOR,
    isMac ? { role: 'close', accelerator: keyed('W') } : { role: 'quit', accelerator: keyed('Q') },
  ];
  const view: MenuItem[] = [
    { role: 'reload', accelerator: keyed('R') },
    { role: 'toggleDevTools', accelerator: isMac ? 'Cmd+Alt+I' : keyed('I') },
    SEPARATOR,
    { role: 'zoomIn', accelerator: 'CmdOrCtrl+=' },
    { role: 'zoomOut', accelerator: 'CmdOrCtrl+-' },
    { role: 'resetZoom', accelerator: 'CmdOrCtrl+0' },
    SEPARATOR,
    { role: 'togglefullscreen', accelerator: isMac ? 'Cmd+Ctrl+F' : keyed('F11') },
  ];
  const help: MenuItem[] = [
    { label: 'Manual', click: actions.showManual },
    ...only(!isMac, { role: 'about' }),
  ];
  return [
    ...only(isMac, { role: 'appMenu' }),
    { label: 'File', submenu: file },
    isMac ? { role: 'editMenu' } : { label: 'Edit', submenu: editItems() },
    { label: 'View', submenu: view },
    ...only(isMac, { role: 'windowMenu' }),
    { label: 'Help', role: 'help', submenu: help },
  ];
}

function recentItems(paths: string[], actions: MenuActions): MenuItem[] {
  // A lone ampersand would mark the next letter as a key.
  const items = paths.map((path) => ({
    label: path.replaceAll('&', '&&'),
    click: () => actions.openRecent(path),
  }));
  return [...items, SEPARATOR, { label: 'Clear', click: actions.clearRecent }];
}

/** Text fields answer these keys by themselves, so the menu only shows them. */
function editItems(): MenuItem[] {
  const roles = ['undo', 'redo', 'cut', 'copy', 'paste', 'selectAll'] as const;
  return roles.map((role) => ({ role, registerAccelerator: false }));
}

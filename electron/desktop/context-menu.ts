import { Menu, type BrowserWindow, type MenuItemConstructorOptions as MenuItem } from 'electron';

/**
 * Electron has no menu for a right-click by itself. The terminal counts as a text field here, since
 * xterm moves its hidden one under the pointer.
 */
export function installContextMenu(window: BrowserWindow): void {
  window.webContents.on('context-menu', (_event, { isEditable, selectionText, editFlags }) => {
    if (!isEditable && !selectionText) return;
    const copy: MenuItem = { role: 'copy', enabled: editFlags.canCopy };
    const editing: MenuItem[] = [
      { role: 'cut', enabled: editFlags.canCut },
      copy,
      { role: 'paste', enabled: editFlags.canPaste },
      { role: 'selectAll', enabled: editFlags.canSelectAll },
    ];
    Menu.buildFromTemplate(isEditable ? editing : [copy]).popup({ window });
  });
}

import type { WebContents } from 'electron';

/** For copy and paste in the terminal. */
const PERMISSIONS = ['clipboard-read', 'clipboard-sanitized-write'];

/**
 * Keeps a page at the workbench's address, with no other window and no device of the user's.
 * @param onWindowRefused Is given the address of each window that the page tried to open.
 */
export function confine(
  contents: WebContents,
  workbenchUrl: string,
  onWindowRefused?: (url: string) => void,
): void {
  const isOurs = (url = '') => url.startsWith(workbenchUrl);
  const keepAtHome = (event: { url: string; preventDefault: () => void }) => {
    if (!isOurs(event.url)) event.preventDefault();
  };
  contents.on('will-frame-navigate', keepAtHome);
  contents.on('will-redirect', keepAtHome);
  contents.setWindowOpenHandler(({ url }) => {
    onWindowRefused?.(url);
    return { action: 'deny' };
  });

  const isGranted = (asker: WebContents | null, permission: string) =>
    PERMISSIONS.includes(permission) && isOurs(asker?.getURL());
  contents.session.setPermissionCheckHandler(isGranted);
  contents.session.setPermissionRequestHandler((asker, permission, answer) => {
    answer(isGranted(asker, permission));
  });
}

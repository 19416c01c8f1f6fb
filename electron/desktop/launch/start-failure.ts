import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { shellQuote } from '#electron/board/shell';
import { NoWindow } from './no-window';

const SANDBOX_REFUSED = /SUID sandbox|No usable sandbox|zygote_host|sandbox\/linux|credentials\.cc/;
const HELPER_NAMED = /make sure that (.+) is owned by root/;
const LIBRARY_MISSING = /error while loading shared libraries: ([^:\s]+)/;
const NO_DISPLAY = /Missing X server|Failed to connect to Wayland/;

/** Ubuntu 24.04 sets this: https://github.com/electron/electron/issues/42510 */
const APPARMOR_SWITCH = '/proc/sys/kernel/apparmor_restrict_unprivileged_userns';

/**
 * Reads what Electron printed before it ended with no window.
 * @param ending Its status or signal, for when it printed nothing.
 */
export function explainStartFailure(
  executable: string,
  errors: string,
  ending: string,
  appArmorSwitch = APPARMOR_SWITCH,
): NoWindow {
  if (SANDBOX_REFUSED.test(errors)) {
    const helper = HELPER_NAMED.exec(errors)?.[1] ?? join(dirname(executable), 'chrome-sandbox');
    const refuser = isSwitchedOn(appArmorSwitch) ? 'AppArmor' : 'this system';
    const remedy = sandboxRemedy(resolve(helper));
    return new NoWindow(`${refuser} does not allow Electron's sandbox`, remedy);
  }
  if (NO_DISPLAY.test(errors)) {
    return new NoWindow('the display cannot be reached', ['Check DISPLAY or WAYLAND_DISPLAY.']);
  }
  const library = LIBRARY_MISSING.exec(errors)?.[1];
  if (library) {
    const remedy = `Install the package that holds it. "apt-file search ${library}" names it.`;
    return new NoWindow(`Electron needs ${library}, which this system lacks`, [remedy]);
  }
  const lastLine = errors.trim().split('\n').at(-1);
  return new NoWindow(`Electron did not start (${lastLine || ending})`);
}

function isSwitchedOn(path: string): boolean {
  try {
    return readFileSync(path, 'utf8').trim() === '1';
  } catch {
    return false;
  }
}

function sandboxRemedy(helper: string): string[] {
  const deb = 'install the deb from "npm run package", which brings an AppArmor profile.';
  // https://github.com/electron/electron/issues/44414
  if (helper.includes(' ')) {
    return [
      `The sandbox's helper does not work from a path with a space: ${helper}`,
      `Move Origen Bench to a folder without one and start it again, or ${deb}`,
    ];
  }
  return [
    "To get the window, let the sandbox's helper run as root, and start again:",
    `  sudo chown root:root ${shellQuote(helper)}`,
    `  sudo chmod 4755 ${shellQuote(helper)}`,
    `Or ${deb}`,
  ];
}

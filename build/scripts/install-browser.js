import { existsSync } from 'node:fs';
import { findBrowser } from './find-browser.js';
import { attempt, say } from './project.js';

export const NO_BROWSER =
  'No Chromium was found, and none could be installed. Install Chromium or Chrome, or name one ' +
  'in CHROMIUM_PATH.';

const PLAYWRIGHT_LIMIT_MS = 10 * 60_000;

/** As root, or where sudo asks for no password. */
function aptGet(...words) {
  const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...words];
  if (process.getuid() !== 0) command.unshift('sudo', '--non-interactive');
  return attempt(command[0], command.slice(1));
}

function installFromDebian() {
  if (!existsSync('/etc/debian_version')) return;
  say("Installing Debian's Chromium for the browser tests...");
  // One unreachable source fails the update, though the others may have what we need.
  aptGet('update');
  aptGet('install', '--yes', '--no-install-recommends', 'chromium');
}

function installFromPlaywright() {
  say("Downloading Playwright's Chromium for the browser tests...");
  const words = ['node_modules/playwright-core/cli.js', 'install', '--no-shell', 'chromium'];
  attempt(process.execPath, words, { timeout: PLAYWRIGHT_LIMIT_MS });
}

/** Tells whether there is a browser in the end. */
export function ensureBrowser() {
  if (!findBrowser()) installFromDebian();
  if (!findBrowser()) installFromPlaywright();
  return findBrowser() !== undefined;
}

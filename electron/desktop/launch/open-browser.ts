import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };
/** Long enough for a browser to start. */
const PAGE_LIFE_MS = 60_000;

/**
 * Shows the address in the user's browser, if there is one. It holds the token, and every user of
 * the machine can read a command line, so it goes by way of a page that only this user can read.
 */
export function openBrowser(url: string): void {
  // A browser installed as a snap cannot see the system's temporary folder.
  const parent = existsSync('/snap/bin') ? homedir() : tmpdir();
  const folder = mkdtempSync(join(parent, 'origen-bench-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  setTimeout(remove, PAGE_LIFE_MS).unref();
  process.once('exit', remove);

  const page = join(folder, 'open.html');
  writeFileSync(page, `<!doctype html><meta http-equiv="refresh" content="0; url=${url}">\n`);
  spawn(OPENERS[process.platform] ?? 'xdg-open', [page], { stdio: 'ignore', detached: true })
    .on('error', remove)
    .unref();
}

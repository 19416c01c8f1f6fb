import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * The files on Electron's command line, as absolute paths. Chromium's switches are there too, and
 * from a checkout so is the application's folder. Linux file managers may pass URLs.
 */
export function filesToOpen(argv: string[], workingFolder: string, appFolder: string): string[] {
  return argv
    .slice(1)
    .filter((word) => word !== '' && !word.startsWith('-'))
    .map((word) => (word.startsWith('file:///') ? fileURLToPath(word) : word))
    .map((word) => resolve(workingFolder, word))
    .filter((path) => path !== resolve(appFolder));
}

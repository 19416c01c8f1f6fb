import { rmSync } from 'node:fs';

/** Files and folders that must not outlast the process. */
export const temporaryFiles = new Set<string>();

/** A signal ends a process without its `exit` event, so whoever catches one calls this too. */
export function removeTemporaryFiles(): void {
  for (const path of temporaryFiles) rmSync(path, { recursive: true, force: true });
}

process.once('exit', removeTemporaryFiles);

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

/** Files and folders that must not outlast the process. */
export const temporaryFiles = new Set<string>();

/** A place for a file that stands in for this one, under the same name, until the process ends. */
export function temporaryStandIn(path: string, purpose: string): string {
  const folder = mkdtempSync(join(tmpdir(), `origen-bench-${purpose}-`));
  temporaryFiles.add(folder);
  return join(folder, basename(path));
}

/** A signal ends a process without its `exit` event, so whoever catches one calls this too. */
export function removeTemporaryFiles(): void {
  for (const path of temporaryFiles) rmSync(path, { recursive: true, force: true });
}

process.once('exit', removeTemporaryFiles);

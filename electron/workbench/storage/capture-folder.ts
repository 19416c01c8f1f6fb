import { randomBytes } from 'node:crypto';
import { readdir, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { PastCapture } from '#core/presentation/api/capture-calls';
import { originOnceSaved } from '#core/formats/capture/header';
import { UserError } from '#core/base/errors';
import { fileError } from '../../files/file-errors';
import { DATA_SUBFOLDERS, writableSubfolder } from './data-folder';
import { headerOfFile, readCaptureHeader } from './read-events';

export const CAPTURE_ENDING = '.obcap';

/** "2026-12-20T10-41-07-fragmentation-3fa2" */
export function newFileStem(title: string): string {
  const time = new Date().toISOString().slice(0, 19).replaceAll(':', '-');
  const words = title
    .replace(/[^a-z\d]+/gi, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 60);
  return `${time}-${words}-${randomBytes(2).toString('hex')}`;
}

/** Where runs are saved when the user names no file. */
export class CaptureFolder {
  private readonly folder: string;

  constructor(
    private readonly dataFolder: string,
    private readonly onProblem: (message: string) => void,
  ) {
    this.folder = resolve(dataFolder, DATA_SUBFOLDERS.captures);
  }

  newPath(title: string): string {
    const folder = writableSubfolder(this.dataFolder, DATA_SUBFOLDERS.captures, this.onProblem);
    return join(folder, newFileStem(title) + CAPTURE_ENDING);
  }

  /** Runs and dropped files, the newest first. */
  async list(notes: Map<string, string>): Promise<PastCapture[]> {
    const dropped = await this.droppedFiles();
    const captures: PastCapture[] = [];
    for (const path of [...(await pathsIn(this.folder)), ...dropped]) {
      const readHeader = dropped.has(path) ? headerOfFile : readCaptureHeader;
      const header = await readHeader(path).catch(() => null);
      // Another workbench may remove a capture meanwhile.
      const stats = await stat(path).catch(() => null);
      if (!header || !stats) continue;
      const origin = originOnceSaved(header);
      // A dropped workload or profile has gone to the library.
      if (origin === 'imported' && path.endsWith('.json')) continue;
      const { title, board, kernel } = header;
      const startedAt = origin === 'imported' ? stats.mtime.toISOString() : header.startedAt;
      const note = notes.get(path) ?? '';
      captures.push({ path, title, origin, startedAt, board, kernel, bytes: stats.size, note });
    }
    return captures.sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  async remove(path: string): Promise<void> {
    if (dirname(resolve(path)) !== this.folder && !(await this.droppedFiles()).has(path)) {
      throw new UserError(`${path} is not in the workbench's own folder, so it is left alone.`);
    }
    await removeDataFile(this.dataFolder, path).catch((error: unknown) => {
      throw fileError('remove', path, error);
    });
  }

  private async droppedFiles(): Promise<Set<string>> {
    const imports = resolve(this.dataFolder, DATA_SUBFOLDERS.imports);
    const entries = await readdir(imports, { withFileTypes: true }).catch(() => []);
    const folders = entries.filter((entry) => entry.isDirectory());
    const paths = await Promise.all(folders.map(({ name }) => pathsIn(join(imports, name))));
    return new Set(paths.flat());
  }
}

async function pathsIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names.map((name) => join(folder, name));
}

/** Each dropped file has a folder of its own, which goes with it unless it holds more. */
export async function removeDataFile(dataFolder: string, path: string): Promise<void> {
  await rm(path, { force: true });
  const isDropped = resolve(path, '../..') === resolve(dataFolder, DATA_SUBFOLDERS.imports);
  if (isDropped) await rmdir(dirname(path)).catch(() => undefined);
}

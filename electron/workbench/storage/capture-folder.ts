import { randomBytes } from 'node:crypto';
import { readdir, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { PastCapture } from '#core/presentation/api/capture-calls';
import { originOnceSaved } from '#core/formats/capture/header';
import { UserError } from '#core/base/errors';
import { fileError } from '../../files/file-errors';
import { DATA_SUBFOLDERS, writableSubfolder } from './data-folder';
import { readCaptureHeader } from './read-events';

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

  /** The newest first. */
  async list(notes: Record<string, string>): Promise<PastCapture[]> {
    const captures: PastCapture[] = [];
    for (const name of await readdir(this.folder).catch(() => [])) {
      const path = join(this.folder, name);
      const header = await readCaptureHeader(path).catch(() => null);
      // Another workbench may remove a capture meanwhile.
      const stats = await stat(path).catch(() => null);
      if (!header || !stats) continue;
      const { title, startedAt, board, kernel } = header;
      const origin = originOnceSaved(header);
      captures.push({
        path,
        title,
        origin,
        startedAt,
        board,
        kernel,
        bytes: stats.size,
        note: notes[path] ?? '',
      });
    }
    return captures.sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  async remove(path: string): Promise<void> {
    if (dirname(resolve(path)) !== this.folder) {
      throw new UserError(`${path} is not in the workbench's own folder, so it is left alone.`);
    }
    await rm(path, { force: true }).catch((error: unknown) => {
      throw fileError('remove', path, error);
    });
  }
}

import { lstat, readdir, realpath } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import {
  CLEARABLE_PARTS,
  type ClearedData,
  type ClearRequest,
  type DataFolderUsage,
  type DataPart,
} from '#core/presentation/api/storage-calls';
import { fileError } from '../../files/file-errors';
import { fileIdentity } from '../../files/files-in-use';
import { listOpenFiles } from '../../files/open-files';
import { CAPTURE_ENDING, removeDataFile } from './capture-folder';
import { DATA_SUBFOLDERS, inDataFolder } from './data-folder';
import { readCaptureHeader } from './read-events';
import type { SettingsStore } from './settings-store';

const MS_PER_DAY = 24 * 60 * 60 * 1000;

interface DataFile {
  path: string;
  part: DataPart;
  bytes: number;
  modifiedMs: number;
}

/** Says how large the data folder is, and clears what is old. */
export class DataFolderFiles {
  private readonly folder: string;
  /** A capture's origin never changes, and reading it is most of the cost of a listing. */
  private readonly captureParts = new Map<string, DataPart>();

  constructor(
    dataFolder: string,
    private readonly settings: SettingsStore,
  ) {
    this.folder = resolve(dataFolder);
  }

  async measure(): Promise<DataFolderUsage> {
    const files = await this.list();
    const parts = [...CLEARABLE_PARTS, 'other' as const].map((part) => {
      const own = files.filter((file) => file.part === part);
      return { part, files: own.length, bytes: totalBytes(own) };
    });
    return { path: this.folder, bytes: totalBytes(files), parts };
  }

  /** @param openPaths Files that the caller has open. */
  async clear(
    { parts, olderThanDays, dryRun }: ClearRequest,
    openPaths: (string | null | undefined)[] = [],
  ): Promise<ClearedData> {
    const files = await this.list();
    const reasonToKeep = await this.reasonsToKeep(openPaths);
    const newestMs = olderThanDays ? Date.now() - olderThanDays * MS_PER_DAY : Infinity;
    const result: ClearedData = { removed: [], freedBytes: 0, kept: [], problems: [] };

    for (const { path, part, bytes, modifiedMs } of files) {
      if (part === 'other' || !parts.includes(part) || modifiedMs > newestMs) continue;
      const reason = reasonToKeep.get(fileIdentity(path));
      if (reason) {
        result.kept.push({ path, reason });
        continue;
      }
      try {
        if (!dryRun) await removeDataFile(this.folder, path);
        result.removed.push({ path, part, bytes });
      } catch (error) {
        result.problems.push(fileError('remove', path, error).message);
      }
    }
    return { ...result, freedBytes: totalBytes(result.removed) };
  }

  /** By the file's identity, as another workbench may reach the folder under another name. */
  private async reasonsToKeep(openPaths: (string | null | undefined)[]) {
    await this.settings.refresh();
    const { notes, sides } = this.settings.current;
    const reasons = new Map<string | null, string>();
    const keep = (paths: typeof openPaths, reason: string) => {
      const places = paths.flatMap((path) => (path ? [path, inDataFolder(this.folder, path)] : []));
      for (const place of places) reasons.set(fileIdentity(place), reason);
    };
    keep(await this.openInAnyProcess(), 'a program has it open');
    keep([...openPaths, sides?.left, sides?.right], 'the window shows it');
    const noted = Object.keys(notes).filter((path) => notes[path]);
    keep(noted, 'it has a note');
    reasons.delete(null);
    return reasons;
  }

  private async openInAnyProcess(): Promise<string[]> {
    const folders = await Promise.all(
      Object.values(DATA_SUBFOLDERS).map((name) => {
        const folder = join(this.folder, name);
        return realpath(folder).catch(() => folder);
      }),
    );
    const paths = await listOpenFiles();
    return paths.filter((path) => folders.some((folder) => path.startsWith(folder)));
  }

  private async list(): Promise<DataFile[]> {
    const files: DataFile[] = [];
    const subfolders: string[] = Object.values(DATA_SUBFOLDERS);
    const visit = async (names: string[]): Promise<void> => {
      const path = join(this.folder, ...names);
      const stats = await lstat(path).catch(() => null);
      // The folder and its growing parts may be links to a larger disk. No other link is followed.
      const mayBeLink = !names.length || (names.length === 1 && subfolders.includes(names[0]!));
      if (stats?.isFile()) {
        const part = await this.partOf(path, names);
        files.push({ path, part, bytes: stats.size, modifiedMs: stats.mtimeMs });
      } else if (stats?.isDirectory() || mayBeLink) {
        const children = await readdir(path).catch(() => []);
        for (const name of children.sort()) await visit([...names, name]);
      }
    };
    await visit([]);
    return files;
  }

  /** Only what the workbench itself would have put there counts as clearable. */
  private async partOf(path: string, [top, name = '', ...deeper]: string[]): Promise<DataPart> {
    const isCopy = top === DATA_SUBFOLDERS.imports && deeper.length === 1;
    if (!isCopy) {
      if (deeper.length) return 'other';
      if (top === DATA_SUBFOLDERS.consoleLogs && name.endsWith('.log')) return 'console-logs';
      if (top !== DATA_SUBFOLDERS.captures || !name.endsWith(CAPTURE_ENDING)) return 'other';
    }

    const known = this.captureParts.get(path);
    if (known) return known;
    const header = await readCaptureHeader(path).catch(() => null);
    // A capture that cannot be read may be a recording.
    const isRecording = header ? header.origin !== 'simulated' : path.endsWith(CAPTURE_ENDING);
    const otherwise = isCopy ? 'imports' : 'simulations';
    const part = isRecording ? 'recordings' : otherwise;
    if (header) this.captureParts.set(path, part);
    return part;
  }
}

function totalBytes(files: { bytes: number }[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}

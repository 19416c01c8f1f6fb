import { readdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { UserError } from '#core/base/errors';
import { parseSequence, type Sequence, type Variables } from '#core/formats/sequence';
import type { SavedSequence } from '#core/presentation/api/console-calls';
import { documentId } from '#core/presentation/api/library-calls';
import { packagePath } from '#electron/package-paths';
import { statIfAny } from '../../files/files-in-use';
import { readTextFile } from '../../files/read-text-file';
import { writeWholeFile } from '../../files/write-whole-file';

const ENDING = '.json';
const SHIPPED_FOLDER = packagePath('board-profiles', 'sequences');

/** Sequences by name: those that ship, and the user's own, which win where a name is shared. */
export class SequenceFolder {
  readonly folder: string;

  constructor(dataFolder: string) {
    this.folder = join(dataFolder, 'sequences');
  }

  /** The user's own that can be read, finished or not. */
  list(): Promise<SavedSequence[]> {
    return readAll(this.folder);
  }

  listShipped(): Promise<SavedSequence[]> {
    return readAll(SHIPPED_FOLDER);
  }

  /** `folder` is where its file lies. A file goes first, as it did before sequences had names. */
  async load(
    idOrPath: string,
    values?: Variables,
  ): Promise<{ sequence: Sequence; folder: string }> {
    const path = await this.locate(idOrPath);
    return {
      sequence: parseSequence(await readTextFile(path), path, values),
      folder: dirname(path),
    };
  }

  save(id: string, text: string): Promise<void> {
    return writeWholeFile(pathIn(this.folder, id), text);
  }

  remove(id: string): Promise<void> {
    return rm(pathIn(this.folder, id), { force: true });
  }

  private async locate(idOrPath: string): Promise<string> {
    const file = statIfAny(idOrPath);
    if (file && !file.isDirectory()) return idOrPath;
    const known = new Set<string>();
    for (const folder of [this.folder, SHIPPED_FOLDER]) {
      for (const id of await idsIn(folder)) known.add(id);
      if (known.has(idOrPath)) return pathIn(folder, idOrPath);
    }
    const names = [...known].sort().join(', ');
    throw new UserError(`"${idOrPath}" is neither a file nor a known sequence. Known: ${names}.`);
  }
}

function pathIn(folder: string, id: string): string {
  return join(folder, id + ENDING);
}

async function idsIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names
    .filter((name) => name.endsWith(ENDING))
    .map((name) => basename(name, ENDING))
    .filter((id) => documentId.safeParse(id).success)
    .sort();
}

async function readAll(folder: string): Promise<SavedSequence[]> {
  const ids = await idsIn(folder);
  const reads = ids.map(async (id) => ({ id, text: await readTextFile(pathIn(folder, id)) }));
  const results = await Promise.allSettled(reads);
  return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
}

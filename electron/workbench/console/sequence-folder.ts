import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { SavedSequence } from '#core/presentation/api/console-calls';
import { documentId } from '#core/presentation/api/library-calls';
import { readTextFile } from '../../files/read-text-file';
import { writeWholeFile } from '../../files/write-whole-file';

const ENDING = '.json';

/** The user's sequences, as files that `console --play` takes too. */
export class SequenceFolder {
  private readonly folder: string;

  constructor(dataFolder: string) {
    this.folder = join(dataFolder, 'sequences');
  }

  /** Those that can be read, finished or not. */
  async list(): Promise<SavedSequence[]> {
    const names = await readdir(this.folder).catch(() => []);
    const reads = names
      .filter((name) => name.endsWith(ENDING))
      .map((name) => basename(name, ENDING))
      .filter((id) => documentId.safeParse(id).success)
      .sort()
      .map(async (id) => ({ id, text: await readTextFile(this.pathOf(id)) }));
    const results = await Promise.allSettled(reads);
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  }

  save(id: string, text: string): Promise<void> {
    return writeWholeFile(this.pathOf(id), text);
  }

  remove(id: string): Promise<void> {
    return rm(this.pathOf(id), { force: true });
  }

  private pathOf(id: string): string {
    return join(this.folder, id + ENDING);
  }
}

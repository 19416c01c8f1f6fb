import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import {
  documentId,
  type DocumentKind,
  type LibraryEntry,
} from '#core/presentation/api/library-calls';
import { messageOf, UserError } from '#core/base/errors';
import { DEFAULT_PROFILE_ID } from '#core/formats/profile/default-profile';
import { parseProfile } from '#core/formats/profile/parse';
import type { Profile } from '#core/formats/profile/schema';
import { parseWorkload } from '#core/formats/workload/parse';
import type { Workload } from '#core/formats/workload/schema';
import { packagePath } from '#electron/package-paths';
import { fileError } from '../../files/file-errors';
import { withFileLock } from '../../files/file-lock';
import { readTextFile } from '../../files/read-text-file';
import { writeWholeFile } from '../../files/write-whole-file';
import { defaultDataFolder } from '../storage/data-folder';

const KINDS = {
  workload: { parse: parseWorkload, shipped: packagePath('board-profiles', 'workloads') },
  profile: { parse: parseProfile, shipped: packagePath('board-profiles') },
};

/** Workloads and profiles: those that ship, and the user's own, which win where an id is shared. */
export class Library {
  constructor(private readonly dataFolder = defaultDataFolder()) {}

  async loadWorkload(idOrPath: string): Promise<Workload> {
    const path = await this.locate('workload', idOrPath);
    return parseWorkload(await readTextFile(path), path);
  }

  async loadProfile(idOrPath = DEFAULT_PROFILE_ID): Promise<Profile> {
    const path = await this.locate('profile', idOrPath);
    return parseProfile(await readTextFile(path), path);
  }

  /** Every profile that can be read. */
  async loadProfiles(): Promise<Profile[]> {
    const ids = await this.ids('profile');
    const loads = ids.map(async (id) => parseProfile(await this.read('profile', id)));
    const results = await Promise.allSettled(loads);
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  }

  async list(kind: DocumentKind): Promise<LibraryEntry[]> {
    const entries = (await this.ids(kind)).map(async (id) => {
      const builtIn = !existsSync(this.ownPath(kind, id));
      try {
        const { name, description } = KINDS[kind].parse(await this.read(kind, id), `${id}.json`);
        return { id, name, description, builtIn };
      } catch (error) {
        return { id, name: id, builtIn, problem: messageOf(error) };
      }
    });
    return Promise.all(entries);
  }

  async read(kind: DocumentKind, id: string): Promise<string> {
    return readTextFile(this.pathOf(kind, id));
  }

  /** Unfinished work may be saved too: the list then says what is wrong with it. */
  async save(kind: DocumentKind, id: string, text: string): Promise<void> {
    await writeWholeFile(this.ownPath(kind, id), text);
  }

  /** Under the file's name, with a number where that is taken. @returns The new id. */
  async importFile(kind: DocumentKind, path: string): Promise<string> {
    const text = await readTextFile(path);
    const name = documentId.safeParse(basename(path, '.json')).data ?? kind;
    return this.saveNew(kind, name, () => text);
  }

  /**
   * Saves under an id that no document has, also while another workbench does the same.
   * @param textFor Gets the id, and the number that was added to the name, if one was.
   */
  saveNew(
    kind: DocumentKind,
    name: string,
    textFor: (id: string, number: number | null) => string,
  ): Promise<string> {
    return withFileLock(this.ownFolder(kind), async () => {
      const taken = await this.ids(kind);
      let [id, number] = [name, 1];
      while (taken.includes(id)) id = `${name}-${++number}`;
      await this.save(kind, id, textFor(id, id === name ? null : number));
      return id;
    });
  }

  async remove(kind: DocumentKind, id: string): Promise<void> {
    const path = this.ownPath(kind, id);
    await rm(path, { force: true }).catch((error: unknown) => {
      throw fileError('remove', path, error);
    });
  }

  private ownFolder(kind: DocumentKind): string {
    return join(this.dataFolder, `${kind}s`);
  }

  private ownPath(kind: DocumentKind, id: string): string {
    return join(this.ownFolder(kind), `${id}.json`);
  }

  private pathOf(kind: DocumentKind, id: string): string {
    const ownPath = this.ownPath(kind, id);
    return existsSync(ownPath) ? ownPath : join(KINDS[kind].shipped, `${id}.json`);
  }

  private async ids(kind: DocumentKind): Promise<string[]> {
    const folders = [KINDS[kind].shipped, this.ownFolder(kind)];
    const names = await Promise.all(folders.map((folder) => readdir(folder).catch(() => [])));
    const ids = names
      .flat()
      .filter((name) => name.endsWith('.json'))
      .map((name) => basename(name, '.json'));
    return [...new Set(ids)].filter((id) => documentId.safeParse(id).success).sort();
  }

  private async locate(kind: DocumentKind, idOrPath: string): Promise<string> {
    const ids = await this.ids(kind);
    if (ids.includes(idOrPath)) return this.pathOf(kind, idOrPath);
    if (existsSync(idOrPath)) return idOrPath;
    throw new UserError(
      `"${idOrPath}" is neither a file nor a known ${kind}. Known: ${ids.join(', ')}.`,
    );
  }
}

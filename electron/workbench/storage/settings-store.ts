import { existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '#core/base/errors';
import { settingsSchema, type Settings } from '#core/formats/settings';
import { JsonDocument } from '#core/base/text/json-document';
import { readTextFile } from '../../files/read-text-file';
import { writeWholeFile } from '../../files/write-whole-file';

export class SettingsStore {
  current: Settings = settingsSchema.parse({});
  private readonly path: string;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(dataFolder: string) {
    this.path = join(dataFolder, 'settings.json');
  }

  /** A file that cannot be understood is copied aside before anything overwrites it. */
  async load(onProblem: (message: string) => void): Promise<void> {
    if (!existsSync(this.path)) return;
    try {
      this.current = new JsonDocument(await readTextFile(this.path), this.path).validate(
        settingsSchema,
      );
    } catch (error) {
      const copy = `${this.path}.${Date.now()}.unreadable`;
      const kept = await copyFile(this.path, copy).then(
        () => ` Yours are kept in ${copy}.`,
        () => '',
      );
      onProblem(`${messageOf(error)}\nThe default settings are in use.${kept}`);
    }
  }

  /** Takes effect at once. Writes keep their order, so the file ends with the last change. */
  update(change: Partial<Settings>): Promise<void> {
    this.current = { ...this.current, ...change };
    const write = this.lastWrite.then(() => {
      return writeWholeFile(this.path, `${JSON.stringify(this.current, null, 2)}\n`);
    });
    this.lastWrite = write.catch(() => undefined);
    return write;
  }

  async settled(): Promise<void> {
    await this.lastWrite;
  }
}

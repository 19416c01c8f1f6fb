import { join } from 'node:path';
import { settingsSchema, type Settings } from '#core/formats/settings';
import { SharedFile } from '../../files/shared-file';
import { inDataFolder } from './data-folder';
import { readOrSetAside } from './read-or-set-aside';

/** Holds the defaults until its first refresh. */
export class SettingsStore extends SharedFile<Settings> {
  constructor(
    private readonly dataFolder: string,
    onProblem: (message: string) => void,
  ) {
    const path = join(dataFolder, 'settings.json');
    super(path, settingsSchema.parse({}), () => readOrSetAside(path, settingsSchema, onProblem));
  }

  /** By the path that each capture has now, wherever the data folder lay when it was noted. */
  notes(): Map<string, string> {
    const stored = Object.entries(this.current.notes);
    return new Map(stored.map(([path, note]) => [inDataFolder(this.dataFolder, path), note]));
  }

  /** An empty note is dropped. */
  setNote(path: string, note: string): Promise<void> {
    const place = inDataFolder(this.dataFolder, path);
    const isOther = ([other]: [string, string]) => inDataFolder(this.dataFolder, other) !== place;
    return this.update(({ notes }) => {
      const others = Object.fromEntries(Object.entries(notes).filter(isOther));
      return { notes: note ? { ...others, [path]: note } : others };
    }, `note ${place}`);
  }
}

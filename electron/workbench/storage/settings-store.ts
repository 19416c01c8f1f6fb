import { join } from 'node:path';
import { settingsSchema, type Settings } from '#core/formats/settings';
import { SharedFile } from '../../files/shared-file';
import { readOrSetAside } from './read-or-set-aside';

/** Holds the defaults until its first refresh. */
export class SettingsStore extends SharedFile<Settings> {
  constructor(dataFolder: string, onProblem: (message: string) => void) {
    const path = join(dataFolder, 'settings.json');
    super(path, settingsSchema.parse({}), () => readOrSetAside(path, settingsSchema, onProblem));
  }
}

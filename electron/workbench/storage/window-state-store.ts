import { join } from 'node:path';
import { windowStateSchema, type WindowState } from '#core/formats/window-state';
import { SharedFile } from '../../files/shared-file';
import { readOrSetAside } from './read-or-set-aside';

/** The browser cannot keep these: its storage goes by the port, which is new at each start. */
export class WindowStateStore extends SharedFile<WindowState> {
  constructor(dataFolder: string, onProblem: (message: string) => void) {
    const path = join(dataFolder, 'window-state.json');
    const read = () => readOrSetAside(path, windowStateSchema, onProblem);
    super(path, windowStateSchema.parse({}), read);
  }

  setChoice(key: string, value: unknown): Promise<void> {
    return this.update(
      ({ choices }) => ({ choices: { ...choices, [key]: value } }),
      `choice ${key}`,
    );
  }

  /** Null drops the draft. */
  setDraft(key: string, text: string | null): Promise<void> {
    return this.update(({ drafts: { [key]: old, ...others } }) => {
      return { drafts: text === null ? others : { ...others, [key]: text } };
    }, `draft ${key}`);
  }
}

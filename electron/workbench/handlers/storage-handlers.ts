import type { storageCalls } from '#core/presentation/api/storage-calls';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { DataFolderFiles } from '../storage/data-folder-files';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function storageHandlers(workbench: Workbench): Handlers<typeof storageCalls> {
  const { dataFolder, settings, sides, consoles, windowState } = workbench;
  const files = new DataFolderFiles(dataFolder, settings);
  const openPaths = () => {
    const paths = SIDE_NAMES.map((side) => sides[side]?.source.path);
    return [...paths, sides.console?.source.path, consoles.state().session?.status.logPath];
  };

  return {
    measureDataFolder: () => files.measure(),
    clearDataFolder: (request) => files.clear(request, openPaths()),

    async readWindowState() {
      await windowState.refresh();
      return windowState.current;
    },
    rememberChoice: ({ key, value }) => windowState.setChoice(key, value),
    rememberDraft: ({ key, text }) => windowState.setDraft(key, text),
  };
}

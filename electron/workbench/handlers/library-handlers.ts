import type { libraryCalls } from '#core/presentation/api/library-calls';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function libraryHandlers(workbench: Workbench): Handlers<typeof libraryCalls> {
  const { library, settings } = workbench;
  return {
    listLibrary: ({ kind }) => library.list(kind),
    readDocument: ({ kind, id }) => library.read(kind, id),
    saveDocument: ({ kind, id, text }) => library.save(kind, id, text),
    importDocument: ({ kind, path }) => library.importFile(kind, path),
    deleteDocument: ({ kind, id }) => library.remove(kind, id),
    setTheme: ({ theme }) => settings.update({ theme }).finally(() => workbench.publish()),
    dismissNotices() {
      workbench.notices = [];
      workbench.publish();
    },
  };
}

import { SIDE_NAMES, type SideName } from '#core/api/state';
import { UserError } from '#core/errors';
import { ask, uploadFile } from '../api/client';
import { useWorkbench } from '../stores/workbench';

/** One file goes to the given side; two go to the left and the right. */
export function useOpenFiles(): (files: File[], side: SideName) => Promise<void> {
  const workbench = useWorkbench();
  return (files, side) =>
    workbench.attempt(async () => {
      if (files.length > SIDE_NAMES.length)
        throw new UserError('Open one file, or two to compare.');
      const sides = files.length > 1 ? SIDE_NAMES : [side];
      for (const [index, file] of files.entries()) {
        await ask('openFile', { path: await uploadFile(file), side: sides[index]! });
      }
    });
}

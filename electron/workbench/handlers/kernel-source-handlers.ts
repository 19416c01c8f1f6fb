import { UserError } from '#core/base/errors';
import type { kernelSourceCalls } from '#core/presentation/api/kernel-source-calls';
import type { KernelSource } from '../../kernel-source/kernel-source';
import { openKernelTree } from '../../kernel-source/kernel-tree';
import { openKernelSource } from '../open-kernel-source';
import type { Workbench } from '../workbench';
import type { CallContext, Handlers } from './handlers';

/** Looking for changed files takes a second, which is too long for each line that is clicked. */
const RECHECK_AFTER_MS = 60_000;

export function kernelSourceHandlers(workbench: Workbench): Handlers<typeof kernelSourceCalls> {
  const { settings, dataFolder } = workbench;
  let open: { folder: string; source: KernelSource; checkedAtMs: number } | undefined;

  async function currentSource(context: CallContext): Promise<KernelSource> {
    const folder = settings.current.kernelTree;
    if (!folder) throw new UserError('No kernel tree has been chosen.');
    if (open?.folder !== folder || performance.now() - open.checkedAtMs > RECHECK_AFTER_MS) {
      const onWarning = (message: string) => workbench.notify(message);
      const source = await openKernelSource(openKernelTree(folder), {
        ...context,
        dataFolder,
        onWarning,
      });
      open = { folder, source, checkedAtMs: performance.now() };
    }
    return open.source;
  }

  return {
    getKernelTree: () => settings.current.kernelTree,

    setKernelTree({ folder }) {
      return settings.update({ kernelTree: folder ? openKernelTree(folder).buildFolder : null });
    },

    async locateLine({ text }, context) {
      const source = await currentSource(context);
      const found = (await source.locate([text])).get(text)!;
      const places = found.places.map((place) => ({ ...place, excerpt: source.excerpt(place) }));
      return { ...found, places, treeVersion: source.tree.version };
    },
  };
}

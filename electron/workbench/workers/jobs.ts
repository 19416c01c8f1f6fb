import type { Profile } from '#core/formats/profile/schema';
import type { Workload } from '#core/formats/workload/schema';
import { simulateWorkload } from '#simulator/run/simulate';
import type { KernelTree } from '../../kernel-source/kernel-tree';
import { updateIndex } from '../../kernel-source/update-index';
import { exportFiles } from '../export/export-files';
import { importFile } from '../import/import-file';
import { predictions } from '../what-if/predictions';
import type { JobContext } from './job';

/** Work that would stall the console if it ran in the main process. */
export const jobs = {
  ...predictions,
  export: exportFiles,

  simulate(params: { workload: Workload; profile: Profile; seed: number }, { emit }: JobContext) {
    simulateWorkload({ ...params, onEvent: emit });
  },

  read({ path }: { path: string }, { emit, progress }: JobContext) {
    return importFile(path, { onEvent: emit, onProgress: progress });
  },

  async indexKernel(params: { tree: KernelTree; dataFolder: string }, { progress }: JobContext) {
    const { index, cacheProblem } = await updateIndex(params.tree, params.dataFolder, progress);
    return { bytes: index.bytes, cacheProblem };
  },
};

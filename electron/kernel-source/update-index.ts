import { messageOf } from '#core/base/errors';
import { writeWholeFile } from '../files/write-whole-file';
import type { KernelTree } from './kernel-tree';
import { KernelIndex } from './kernel-index';

export interface UpdatedIndex {
  index: KernelIndex;
  /** Why it could not be cached. It works all the same, and is made again next time. */
  cacheProblem: string | null;
}

/** The tree's index from the data folder, brought up to date with the tree. */
export async function updateIndex(
  tree: KernelTree,
  dataFolder: string,
  onProgress: (fraction: number) => void,
): Promise<UpdatedIndex> {
  const path = KernelIndex.pathFor(tree, dataFolder);
  const cached = await KernelIndex.read(path);
  const index = cached.updated(tree, onProgress);
  try {
    if (index !== cached) await writeWholeFile(path, index.bytes.toString());
    return { index, cacheProblem: null };
  } catch (error) {
    return { index, cacheProblem: `The kernel tree's index is not cached. ${messageOf(error)}` };
  }
}

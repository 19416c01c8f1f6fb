import { KernelSource } from '../kernel-source/kernel-source';
import type { KernelTree } from '../kernel-source/kernel-tree';
import { KernelIndex } from '../kernel-source/kernel-index';
import { runJob, type JobOptions } from './workers/run-job';

interface OpenOptions extends JobOptions {
  dataFolder: string;
  onWarning: (message: string) => void;
}

/** Brings the tree's index up to date in a worker. The first time, that reads the whole tree. */
export async function openKernelSource(tree: KernelTree, options: OpenOptions) {
  const { dataFolder, onWarning } = options;
  const { bytes, cacheProblem } = await runJob('indexKernel', { tree, dataFolder }, options);
  if (cacheProblem) onWarning(cacheProblem);
  return new KernelSource(
    tree,
    new KernelIndex(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)),
  );
}

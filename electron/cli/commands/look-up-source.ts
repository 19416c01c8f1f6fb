import type { Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { SourceQuestions, sourceReportText } from '#core/analysis/kernel-source/source-report';
import { KernelIndex } from '../../kernel-source/kernel-index';
import { KernelSource } from '../../kernel-source/kernel-source';
import { openKernelTree, type KernelTree } from '../../kernel-source/kernel-tree';
import { openKernelSource } from '../../workbench/open-kernel-source';
import { defaultDataFolder } from '../../workbench/storage/data-folder';
import { printNote } from '../output';
import { withProgress } from '../progress';

/** An index that is up to date is used as it is, which spares starting a worker and copying it back. */
export async function openWithProgress(tree: KernelTree): Promise<KernelSource> {
  const dataFolder = defaultDataFolder();
  const cached = await KernelIndex.read(KernelIndex.pathFor(tree, dataFolder));
  if (cached.isCurrentFor(tree)) return new KernelSource(tree, cached);
  let done = 0;
  return withProgress(
    () =>
      done
        ? `Indexing ${tree.sourceFolder}: ${Math.round(100 * done)}%`
        : `Looking for files to index in ${tree.sourceFolder}`,
    () =>
      openKernelSource(tree, {
        dataFolder,
        onWarning: printNote,
        onProgress: (fraction) => (done = fraction),
      }),
  );
}

/** `analyze --kernel`. A folder that holds no kernel is refused here, before the log is read. */
export function prepareSourceLookUp(folder: string) {
  const tree = openKernelTree(folder);
  const questions = new SourceQuestions();

  async function answer(conclusions: Conclusions) {
    const source = await openWithProgress(tree);
    const sources = await source.locate(questions.texts(conclusions));
    const report = questions.report(conclusions, sources, tree.version);
    return { report: { folder: tree.sourceFolder, ...report }, text: sourceReportText(report) };
  }

  return { questions, answer };
}

import type { DocumentKind } from '#core/presentation/api/library-calls';
import { SIDE_NAMES, type SideName } from '#core/presentation/api/state';
import { CAPTURE_FORMAT } from '#core/formats/capture/signature';
import { UserError } from '#core/base/errors';
import { MAX_DOCUMENT_BYTES } from '#core/base/text/json-document';
import { isDtb } from '#core/reading/device-tree/dtb';
import { ask, uploadFile } from '../api/client';
import { useDeviceTree } from './device-tree';
import { useNavigation } from './navigation';
import { useSetup } from './setup';
import { useWorkbench } from './workbench';

const MAGIC_BYTES = 4;

/** Only a guess from its fields. The editor then says what, if anything, is wrong with it. */
async function documentKindOf(file: File): Promise<DocumentKind | null> {
  if (!/\.json$/i.test(file.name) || file.size > MAX_DOCUMENT_BYTES) return null;
  // Dropping the NULs is enough to find ASCII words in UTF-16.
  const text = (await file.text()).replaceAll('\0', '');
  if (text.includes(CAPTURE_FORMAT)) return null;
  if (text.includes('"soc"')) return 'profile';
  return text.includes('"op"') ? 'workload' : null;
}

/**
 * A workload or profile joins the library, and a .dtb has a view of its own. Another file goes to the
 * side, and two fill both.
 */
export function useOpenFiles(): (files: File[], side: SideName) => Promise<void> {
  const workbench = useWorkbench();
  const setup = useSetup();
  const navigation = useNavigation();
  const deviceTree = useDeviceTree();

  async function open(file: File, side: SideName): Promise<void> {
    if (isDtb(new Uint8Array(await file.slice(0, MAGIC_BYTES).arrayBuffer()))) {
      await deviceTree.showFile(file);
      navigation.viewId = 'tree';
      return;
    }
    const [kind, path] = [await documentKindOf(file), await uploadFile(file)];
    if (!kind) return ask('openFile', { path, side });
    const id = await ask('importDocument', { kind, path });
    if (kind === 'workload') setup.workloadId = id;
    else setup.chosenProfileId = id;
    navigation.viewId = 'editor';
  }

  return (files, side) =>
    workbench.attempt(async () => {
      if (files.length > SIDE_NAMES.length)
        throw new UserError('Open one file, or two to compare.');
      const sides = files.length > 1 ? SIDE_NAMES : [side];
      for (const [index, file] of files.entries()) await open(file, sides[index]!);
    });
}

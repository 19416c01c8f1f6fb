import { releaseAtLeast } from '#core/base/kernel-release';
import type { DrmDevice } from '../../survey/board-facts';
import type { ClientFile, DmaBufFile } from '../open-files';
import { NO_FD } from '../agent-process';
import { Refusal, type StepContext } from '../step-context';
import { settleBeforeClosing } from './g2d/engine';

/** A client that is already open is closed first. */
export async function openClient(context: StepContext, name: string, device: DrmDevice) {
  const { process, board, ledger } = context;
  await closeClient(context, name);
  // Before 3.7, the kernel lets only the master make dumb buffers.
  const stayMaster = !releaseAtLeast(board.kernel, 3, 7);
  const [fd = 0] = await context.call('drm.open', [Number(stayMaster)], device);
  const client = ledger.openClient(name, device);
  const release = () => {
    if (device === 'exynos') process.g2d.close(file);
    client.close();
  };
  const file: ClientFile = { kind: 'client', fd, device, client, handles: new Set(), release };
  process.clientFds.set(name, process.files.add(file));
  return file;
}

export async function closeClient(context: StepContext, name: string): Promise<void> {
  const number = context.process.clientFds.get(name);
  context.process.clientFds.delete(name);
  if (number !== undefined) await closeFile(context, number);
}

/** The client's file, which is opened on first use. A stale fd label may have closed it since. */
export async function clientFile(context: StepContext, name: string): Promise<ClientFile> {
  const number = context.process.clientFds.get(name);
  if (number === undefined) return openClient(context, name, 'exynos');
  const file = context.process.files.get(number);
  if (file?.kind !== 'client') throw new Refusal(file ? 'ENOTTY' : 'EBADF');
  return file;
}

export async function closeFile(context: StepContext, number: number): Promise<void> {
  const file = context.process.files.remove(number);
  if (file?.kind === 'client') await settleBeforeClosing(context, file);
  await context.call('close', [file?.fd ?? NO_FD]);
  if (!file) return;
  file.fd = NO_FD;
  file.release();
}

/** The file that has an fd label's number now, if any has. */
export function fileOf({ process }: StepContext, label: string) {
  return process.files.get(process.fds.get(label) ?? NO_FD);
}

/** The open file and the number that a handle's label stands for. */
export async function handleOf(context: StepContext, label: string) {
  const labelled = context.process.handles.get(label);
  if (!labelled) throw new Refusal('EINVAL');
  return { file: await clientFile(context, labelled.client), handle: labelled.handle };
}

/** Labels the fd of the dma-buf that `open` makes, and returns that buffer's size. */
export async function newDmaBuf(
  { process }: StepContext,
  label: string | undefined,
  open: () => Promise<Pick<DmaBufFile, 'fd' | 'object'>>,
): Promise<{ bytes?: number }> {
  let bytes: number | undefined;
  const install = async () => {
    const { fd, object } = await open();
    bytes = object.bytes;
    const release = object.hold('fd', `fd ${label ?? process.files.nextId}`);
    return process.files.add({ kind: 'dma-buf', fd, object, release });
  };
  await process.fds.assign(label, install, NO_FD);
  return { bytes };
}

import { bytesToPages, GIB, PAGE_BYTES } from '#core/base/units';
import { gemCmaPages } from '#core/formats/profile/exynos-gem';
import type { ClientFile } from '../open-files';
import { NO_FD } from '../agent-process';
import { Refusal, type StepContext, type StepHandlers } from '../step-context';
import { dmaSetupOf, EXYNOS_BO_NONCONTIG } from './dma-setup';
import {
  clientFile,
  closeClient,
  closeFile,
  fileOf,
  handleOf,
  newDmaBuf,
  openClient,
} from './files';
import { settleBeforeClosingHandle } from './g2d/early-driver';

const NO_HANDLE = 0;
const NO_NAME = 0;
const BITS_PER_BYTE = 8;
const DEFAULT_CMA_HEAP = 'cma';

/** The agent's operation that maps a handle of each driver. */
const MMAP_OPS = { exynos: 'exynos.mmap', lima: 'lima.mmap', vgem: 'dumb.mmap' };

type BufferOp =
  | `client.${'open' | 'close'}`
  | `gem.${'create' | 'close' | 'flink' | 'open' | 'mmap'}`
  | `prime.${'export' | 'import'}`
  | `fd.${'mmap' | 'close'}`
  | 'dumb.create'
  | 'heap.alloc';

export const bufferStepHandlers: StepHandlers<BufferOp> = {
  'client.open': async ({ client, device }, context) => {
    await openClient(context, client, device);
  },
  'client.close': ({ client }, context) => closeClient(context, client),

  'gem.create': (step, context) =>
    newHandle(step, context, async (file) => {
      const pages = pagesOf(step.bytes);
      expectCmaRequest(context, file, step.bytes, step.contiguous);
      const [handle = 0] = await create(context, file, step.bytes, step.contiguous);
      const buffer = { label: step.as ?? step.op, kind: file.device, bytes: pages * PAGE_BYTES };
      file.client.create(handle, buffer);
      return handle;
    }),
  'dumb.create': (step, context) =>
    newHandle(step, context, async (file) => {
      const { width, height, bpp } = step;
      const askedBytes = width * Math.ceil(bpp / BITS_PER_BYTE) * height;
      expectCmaRequest(context, file, askedBytes, !dmaSetupOf(context).systemMmu);
      const [handle = 0, bytes = 0] = await context.call('dumb.create', [
        file.fd,
        width,
        height,
        bpp,
      ]);
      const kind = file.device === 'exynos' ? 'dumb' : file.device;
      const label = step.as ?? step.op;
      file.client.create(handle, { label, kind, bytes: pagesOf(bytes) * PAGE_BYTES });
      return handle;
    }),
  'gem.close': async (step, context) => {
    const { file, handle } = await handleOf(context, step.handle);
    await settleBeforeClosingHandle(context, file, handle);
    await context.call('gem.close', [file.fd, handle]);
    file.client.closeHandle(handle);
    file.handles.delete(handle);
  },
  'gem.flink': async (step, context) => {
    const flink = async () => {
      const { file, handle } = await handleOf(context, step.handle);
      const [name = 0] = await context.call('gem.flink', [file.fd, handle]);
      file.client.flink(handle, name);
      return name;
    };
    await context.process.names.assign(step.as, flink, NO_NAME);
  },
  'gem.open': (step, context) =>
    newHandle(step, context, async (file) => {
      const name = context.process.names.get(step.name) ?? NO_NAME;
      const [handle = 0, bytes = 0] = await context.call('gem.open', [file.fd, name]);
      file.client.openName(handle, name, bytes);
      return handle;
    }),
  'gem.mmap': async (step, context) => {
    const { bytes, offset } = step;
    await context.process.maps.assign(step.as, async () => {
      const { file, handle } = await handleOf(context, step.handle);
      const [address = 0] = await context.call(MMAP_OPS[file.device], [
        file.fd,
        handle,
        bytes,
        offset,
      ]);
      const release = file.client.map(handle, `map ${step.as ?? step.op}`);
      return { address, bytes, isMapped: true, release };
    });
    return { bytes };
  },

  'prime.export': (step, context) =>
    newDmaBuf(context, step.as, async () => {
      const { file, handle } = await handleOf(context, step.handle);
      const [fd = 0] = await context.call('prime.export', [file.fd, handle]);
      return { fd, object: file.client.objectOf(handle).origin };
    }),
  'prime.import': async (step, context) => {
    let variant: string | undefined;
    const outcome = await newHandle(step, context, async (file) => {
      const shared = fileOf(context, step.fd);
      const [handle = 0] = await context.call('prime.import', [file.fd, shared?.fd ?? NO_FD]);
      if (shared?.kind !== 'dma-buf') throw new Error('The kernel imported what is no dma-buf');
      variant = file.client.import(handle, shared.object).isForeign ? 'foreign' : 'self';
      return handle;
    });
    return { ...outcome, variant };
  },
  'heap.alloc': (step, context) =>
    newDmaBuf(context, step.as, async () => {
      const cmaHeap = defaultCmaHeap(context);
      const heap = step.heap === DEFAULT_CMA_HEAP ? cmaHeap : step.heap;
      // Only a name that the board listed becomes part of a path.
      if (!heap || !context.board.heaps.includes(heap)) throw new Refusal('ENOENT');
      const pages = pagesOf(step.bytes);
      if (heap === cmaHeap) context.cmaPages = pages;
      const [fd = 0] = await context.call('heap.alloc', [step.bytes], `/dev/dma_heap/${heap}`);
      const buffer = { label: step.as ?? step.op, kind: `heap:${heap}`, bytes: pages * PAGE_BYTES };
      return { fd, object: context.ledger.create(buffer) };
    }),
  'fd.mmap': async (step, context) => {
    const { bytes } = step;
    await context.process.maps.assign(step.as, async () => {
      const file = fileOf(context, step.fd);
      const [address = 0] = await context.call('mmap', [file?.fd ?? NO_FD, bytes]);
      if (file?.kind !== 'dma-buf') return { address, bytes, isMapped: true };
      const release = file.object.hold('mapping', `map ${step.as ?? step.op}`);
      return { address, bytes, isMapped: true, file, release };
    });
    return { bytes };
  },
  'fd.close': ({ fd }, context) => closeFile(context, context.process.fds.get(fd) ?? NO_FD),
};

/** The ioctls carry 64-bit sizes, of which a 32-bit kernel keeps the low half. */
function pagesOf(bytes: number): number {
  return bytesToPages(bytes % (4 * GIB));
}

function expectCmaRequest(
  context: StepContext,
  file: ClientFile,
  bytes: number,
  contiguous: boolean,
) {
  if (file.device !== 'exynos') return;
  const pages = gemCmaPages(dmaSetupOf(context), bytes % (4 * GIB), contiguous);
  if (pages) context.cmaPages = pages;
}

function defaultCmaHeap({ board }: StepContext): string | undefined {
  const named = board.heaps.find((heap) => heap === board.cmaAreas[0]?.name);
  return named ?? board.heaps.find((heap) => !heap.startsWith('system'));
}

function create(context: StepContext, file: ClientFile, bytes: number, contiguous: boolean) {
  if (file.device === 'lima') return context.call('lima.create', [file.fd, bytes]);
  if (file.device === 'exynos') {
    return context.call('exynos.create', [file.fd, bytes, contiguous ? 0 : EXYNOS_BO_NONCONTIG]);
  }
  // vgem makes only dumb buffers, so this one has a page in each row.
  return context.call('dumb.create', [file.fd, PAGE_BYTES, pagesOf(bytes), BITS_PER_BYTE]);
}

async function newHandle(
  { client, as }: { client: string; as?: string },
  context: StepContext,
  open: (file: ClientFile) => Promise<number>,
): Promise<{ handle: number; bytes?: number }> {
  let bytes: number | undefined;
  const make = async () => {
    const file = await clientFile(context, client);
    const handle = await open(file);
    file.handles.add(handle);
    bytes = file.client.objectOf(handle).bytes;
    return { client, handle };
  };
  const { handle } = await context.process.handles.assign(as, make, { client, handle: NO_HANDLE });
  return { handle, bytes };
}

import { bytesToPages, GIB } from '#core/base/units';
import type { memorySteps } from '#core/formats/workload/memory-steps';
import { fillPattern, holdsPattern, type Mapping } from '../../memory/buffers/mapping';
import { spendTouching } from '../../memory/dma/dma-allocator';
import type { DmaBuf } from '../../memory/dma-buf/dma-buf';
import type { DrmFile } from '../../memory/drm/drm-file';
import { KernelError } from '../../engine/kernel-error';
import type { SimulatedBoard } from '../simulated-board';
import type { OpsOf, StepHandlers, StepOutcome } from './step-handler';

/** What a failed step leaves in its label. */
const NO_HANDLE = 0;
const NO_NAME = 0;
const NO_FD = -1;

export const memoryStepHandlers: StepHandlers<OpsOf<typeof memorySteps>> = {
  'client.open': ({ client, device }, { process }) => void process.openClient(client, device),
  'client.close': ({ client }, { process }) => process.closeClient(client),

  'gem.create': (step, board) => {
    const { contiguous, as: label = step.op } = step;
    return newHandle(step, board, (file) =>
      file.adopt(file.device.create({ bytes: asKernelSize(step.bytes), contiguous, label })),
    );
  },
  'dumb.create': (step, board) => {
    const { width, height, bpp, as: label = step.op } = step;
    const request = { width, height, bpp, label };
    return newHandle(step, board, (file) => file.adopt(file.device.createDumb(request)));
  },
  'gem.close': (step, { process }) => {
    const { file, handle } = process.handleOf(step.handle);
    file.closeHandle(handle);
  },
  'gem.flink': (step, { process }) => {
    process.labels.name.assign(step.as, () => process.objectOf(step.handle).flink(), NO_NAME);
  },
  'gem.open': (step, board) =>
    newHandle(step, board, (file) => file.openName(board.process.labels.name.get(step.name))),
  'gem.mmap': (step, { process }) => {
    process.labels.map.assign(step.as, () => {
      const { file, handle } = process.handleOf(step.handle);
      return file.mmap(
        file.mmapOffsetOf(handle) + step.offset,
        asKernelSize(step.bytes),
        mappingName(step),
      );
    });
    return { bytes: step.bytes };
  },
  munmap: ({ map }, { process }) => process.unmap(map),

  'prime.export': (step, board) => {
    const { process } = board;
    board.spend(board.profile.timing.primeExportUs.value);
    const exportHandle = () => {
      const { file, handle } = process.handleOf(step.handle);
      return process.installFd(file.export(handle), step.as);
    };
    const fd = process.labels.fd.assign(step.as, exportHandle, NO_FD);
    return { bytes: process.dmaBufAt(fd).buffer.bytes };
  },
  'prime.import': (step, board) => {
    const { process } = board;
    board.spend(board.profile.timing.primeImportUs.value);
    const outcome = newHandle(step, board, (file) => file.import(process.dmaBufOf(step.fd)));
    const { importAttachment } = process.client(step.client).lookup(outcome.handle);
    return { ...outcome, variant: importAttachment ? 'foreign' : 'self' };
  },
  'heap.alloc': (step, board) =>
    newFd(step, board, (label) =>
      board.memory.heaps.allocate(step.heap, asKernelSize(step.bytes), label),
    ),
  'fd.mmap': (step, { process }) => {
    const map = () => process.dmaBufOf(step.fd).mmap(asKernelSize(step.bytes), mappingName(step));
    process.labels.map.assign(step.as, map);
    return { bytes: step.bytes };
  },
  'fd.close': ({ fd }, { process }) => process.closeFd(process.labels.fd.get(fd)),

  'map.fill': ({ map, pattern }, board) => {
    const mapping = touch(map, board);
    fillPattern(mapping, pattern);
    return { bytes: mapping.bytes };
  },
  'map.check': ({ map, pattern }, board) => {
    const mapping = touch(map, board);
    return { bytes: mapping.bytes, verified: holdsPattern(mapping, pattern) };
  },

  'memory.pressure': ({ bytes, as }, { process, memory }) => {
    process.labels.memory.assign(as, () => memory.allocateMovable(bytes));
    return { bytes };
  },
  'memory.release': ({ memory }, { process }) => process.labels.memory.get(memory).release(),
  'memory.pin': ({ memory, stride, as }, { process: { labels } }) => {
    labels.pin.assign(as, () => labels.memory.get(memory).pin(Math.max(1, bytesToPages(stride))));
  },
  'memory.unpin': ({ pin }, { process }) => process.labels.pin.get(pin)(),
};

/** A size that a 32-bit kernel would cut short is refused before the call, as on a board. */
function asKernelSize(bytes: number): number {
  if (bytes >= 4 * GIB) throw new KernelError('ENOMEM');
  return bytes;
}

function mappingName(step: { op: string; as?: string }): string {
  return `map ${step.as ?? step.op}`;
}

function newHandle(
  { client, as }: { client: string; as?: string },
  { process }: SimulatedBoard,
  open: (file: DrmFile) => number,
): StepOutcome & { handle: number } {
  const make = () => ({ client, handle: open(process.client(client)) });
  const { handle } = process.labels.handle.assign(as, make, { client, handle: NO_HANDLE });
  return { handle, bytes: process.client(client).lookup(handle).buffer.bytes };
}

/** Gives the process the only reference to a new dma-buf, as a heap does. */
export function newFd(
  { op, as }: { op: string; as?: string },
  { process }: SimulatedBoard,
  allocate: (label: string) => DmaBuf,
): StepOutcome {
  const install = () => {
    const dmaBuf = allocate(as ?? op);
    const fd = process.installFd(dmaBuf, as);
    dmaBuf.put();
    return fd;
  };
  return { bytes: process.dmaBufAt(process.labels.fd.assign(as, install, NO_FD)).buffer.bytes };
}

function touch(label: string, board: SimulatedBoard): Mapping {
  const mapping = board.process.labels.map.find(label);
  if (!mapping) throw new KernelError('EFAULT');
  spendTouching(board, bytesToPages(mapping.bytes));
  return mapping;
}

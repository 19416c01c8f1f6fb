import { bytesToPages } from '#core/base/units';
import type { BoardBuffer } from '../../memory/buffers/board-buffer';
import { spendTouching } from '../../memory/dma/dma-allocator';
import { KernelError } from '../../engine/kernel-error';
import type { Allocation } from '../../memory/pages/segment';
import type { MachineWithMemory } from '../../memory/machine-with-memory';

export interface PageSource {
  allocate(pages: number): Allocation | null;
}

/** A zeroed buffer, whose first reference is the caller's. @throws KernelError EINVAL, ENOMEM */
export function createBuffer(
  board: MachineWithMemory,
  source: PageSource,
  { bytes, label, kind }: { bytes: number; label: string; kind: string },
): BoardBuffer {
  if (bytes === 0) throw new KernelError('EINVAL');
  const pages = bytesToPages(bytes);
  const allocation = source.allocate(pages);
  if (!allocation) throw new KernelError('ENOMEM');
  spendTouching(board, pages);
  return board.memory.buffers.create({ label, kind, allocation });
}

import { bytesToPages } from '#core/units';
import type { BoardBuffer } from '../../buffers/board-buffer';
import { spendTouching } from '../../dma/dma-allocator';
import { KernelError } from '../../engine/kernel-error';
import type { Allocation } from '../../pages/segment';
import type { SimulatedBoard } from '../../simulated-board';

export interface PageSource {
  allocate(pages: number): Allocation | null;
}

/** A zeroed buffer, whose first reference is the caller's. @throws KernelError EINVAL, ENOMEM */
export function createBuffer(
  board: SimulatedBoard,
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

import type { GpuProfile } from '#core/formats/profile/gpu';
import type { BoardBuffer } from '../../memory/buffers/board-buffer';
import type { Release } from '../../memory/buffers/counted';
import { KernelError } from '../../engine/kernel-error';
import type { MachineWithMemory } from '../../memory/machine-with-memory';
import { IdTable } from '../../engine/structures/id-table';
import {
  BlockAllocator,
  carveoutNamed,
  OsAllocator,
  reportUsage,
  type GpuAllocator,
} from './allocators';
import { createBuffer } from './create-buffer';

/** The table stops growing at this size, and its first place is reserved. */
const ID_TABLE_SIZE = 4096;

/** One client's hold on a UMP buffer. */
export class UmpReference {
  constructor(
    readonly secureId: number,
    readonly bytes: number,
    private drop: Release | null,
  ) {}

  release(): void {
    if (!this.drop) throw new KernelError('EFAULT');
    this.drop();
    this.drop = null;
  }
}

/** /dev/ump. Any client that knows a secure id can open its buffer, and ids are reused at once. */
export class UmpDevice {
  private readonly buffers = new IdTable<BoardBuffer>(1);
  private readonly backend: GpuAllocator;

  constructor(
    private readonly board: MachineWithMemory,
    { backend, limitBytes }: NonNullable<GpuProfile['ump']>,
  ) {
    this.backend =
      backend === 'os'
        ? new OsAllocator(board.memory.pages, limitBytes)
        : new BlockAllocator(carveoutNamed(board.profile, 'ump'));
    reportUsage(board, 'ump', this.backend);
  }

  get usedBytes(): number {
    return this.backend.usedBytes;
  }

  allocate(client: string, bytes: number, label: string): UmpReference {
    if (this.buffers.nextId >= ID_TABLE_SIZE) throw new KernelError('ENOMEM');
    const buffer = createBuffer(this.board, this.backend, { bytes, label, kind: 'ump' });
    const secureId = this.buffers.add(buffer);
    buffer.onFree.listen(() => this.buffers.remove(secureId));
    const reference = this.open(client, secureId);
    buffer.put();
    return reference;
  }

  open(client: string, secureId: number): UmpReference {
    const buffer = this.lookup(secureId);
    const drop = buffer.hold('handle', `${client}: secure id ${secureId}`);
    return new UmpReference(secureId, buffer.bytes, drop);
  }

  /** @throws KernelError EFAULT if no buffer has that id. */
  lookup(secureId: number): BoardBuffer {
    const buffer = this.buffers.get(secureId);
    if (!buffer) throw new KernelError('EFAULT');
    return buffer;
  }
}

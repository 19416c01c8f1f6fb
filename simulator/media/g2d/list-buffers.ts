import type { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { UserptrPool } from '#core/formats/g2d-lists/userptr-pool';
import { ADDRESS_REGISTERS, REGISTERS, SIDES, type Side } from '#core/formats/g2d-registers';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages } from '#core/base/units';
import type { MovableMemory } from '../../memory/cma/movable-memory';
import type { DrmFile } from '../../memory/drm/drm-file';
import { KernelError } from '../../engine/kernel-error';
import type { DmaMapping } from '../dma-space';
import type { GemAddresses } from '../gem-addresses';
import type { ListChecks } from './list-checks';
import type { UserPages, Userptr } from './user-pages';

export interface BufferCommand {
  register: number;
  /** A GEM handle's number, or user memory. */
  buffer: number | Userptr;
}

export function sideOf(addressRegister: number): Side | undefined {
  return SIDES.find((side) => REGISTERS[`${side}_BASE_ADDR`] === addressRegister);
}

/** Turns the buffers that a list names into addresses, and holds them until they are unmapped. */
export class ListBuffers {
  readonly pool = new UserptrPool<DrmFile, MovableMemory, DmaMapping>();

  constructor(
    private readonly profile: Profile,
    private readonly device: string,
    private readonly checks: ListChecks,
    private readonly gemAddresses: GemAddresses,
    private readonly userPages: UserPages,
  ) {}

  /** @throws KernelError EFAULT, whatever the cause. */
  take(file: DrmFile, { register, buffer }: BufferCommand, geometry: RegisterFile): DmaMapping {
    // The offset check ignored the high bits, and this one does not.
    if (!ADDRESS_REGISTERS.has(register)) {
      this.checks.refuseBuffer('g2d_get_reg_type', `Unknown register offset![${register}]`);
    }
    const side = sideOf(register);
    // Second planes, patterns and masks are never checked.
    const checkSize = (bytes: number) => {
      if (side) this.checks.checkWindow(geometry.window(side), bytes);
    };
    try {
      if (typeof buffer !== 'number') return this.takeUserptr(file, buffer, checkSize);
      const object = file.lookup(buffer);
      checkSize(object.buffer.bytes);
      const address = this.gemAddresses.addressOf(object) ?? 0;
      return { address, unmap: object.hold('device', this.device) };
    } catch (error) {
      throw error instanceof KernelError ? new KernelError('EFAULT') : error;
    }
  }

  private takeUserptr(file: DrmFile, userptr: Userptr, checkSize: (bytes: number) => void) {
    // A driver without userptr takes the pointer for an unknown handle.
    if (!kernelAtLeast(this.profile, 3, 8)) throw new KernelError('EFAULT');
    const { memory, bytes } = userptr;
    checkSize(bytes);
    const refuse = (text: string) => this.checks.refuseBuffer('g2d_userptr_get_dma_addr', text);
    if (bytes === 0) refuse('invalid userptr size.');
    const canBePinned = !memory.isReleased && bytesToPages(bytes) <= memory.pages;
    const key = { address: memory, bytes };
    if (!canBePinned && !this.pool.has(file, key)) {
      refuse('failed to get user pages from userptr.');
    }
    const { pinned, release } = this.pool.use(file, key, () => this.userPages.pinAndMap(userptr));
    return { address: pinned.address, unmap: release };
  }
}

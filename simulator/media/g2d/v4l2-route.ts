import { commandListFor, surfacesOf } from '#core/formats/g2d-lists/command-list';
import { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { REGISTERS, type Side } from '#core/formats/g2d-registers';
import { reachBytes, wholeOf } from '#core/formats/g2d-lists/surface';
import { bytesToPages } from '#core/base/units';
import type { G2dOperation, Surface } from '#core/formats/workload/media-steps';
import { buildScatterList } from '../../memory/dma-buf/scatter-list';
import { KernelError } from '../../engine/kernel-error';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';
import type { MemorySystem } from '../../memory/memory-system';
import type { DmaMapping } from '../dma-space';
import { mapDriverBuffer } from '../driver-buffer';
import type { G2dEngine } from './engine';
import { segmentsOf, type UserPages, type Userptr } from './user-pages';

/** One of the driver's own buffers, or user memory. */
export type V4l2Buffer = DmaMapping | Userptr;

/** The V4L2 mem2mem driver. It checks no rectangle against its buffer. */
export class G2dV4l2Route {
  constructor(
    private readonly machine: Machine,
    private readonly memory: MemorySystem,
    private readonly engine: G2dEngine,
    private readonly userPages: UserPages,
  ) {}

  /** The driver cannot import a GEM buffer, so one of its own stands in for it. */
  allocate(surface: Surface, label: string) {
    const { names, space } = this.engine.master;
    const { device } = names;
    const bytes = reachBytes(wholeOf(surface));
    const allocation = this.memory.dma.allocate({
      device,
      pages: bytesToPages(bytes),
      owner: label,
    });
    const request = { device, label, kind: 'g2d', bytes, allocation } as const;
    return mapDriverBuffer(this.machine, this.memory, space, request);
  }

  /** From queueing the buffers to getting them back. User memory is pinned for just that long. */
  run(operation: G2dOperation, bufferOf: (side: Side) => V4l2Buffer): void {
    const registers = new RegisterFile(commandListFor(operation).registers);
    const pinned: DmaMapping[] = [];
    const unpinAll = () => pinned.forEach((mapping) => mapping.unmap());
    try {
      for (const { side, surface } of surfacesOf(operation)) {
        const buffer = bufferOf(side);
        const mapping = 'memory' in buffer ? this.pin(buffer, surface, side) : buffer;
        if (mapping !== buffer) pinned.push(mapping);
        registers.apply([{ register: REGISTERS[`${side}_BASE_ADDR`], value: mapping.address }]);
      }
    } catch (error) {
      if (error instanceof KernelError) unpinAll();
      throw error;
    }
    this.engine.run([{ registers }]);
    unpinAll();
  }

  private pin(userptr: Userptr, surface: Surface, side: Side): DmaMapping {
    const { bytes, memory } = userptr;
    const { names, space } = this.engine.master;
    if (bytes < reachBytes(wholeOf(surface))) throw new KernelError('EINVAL');
    if (memory.isReleased) throw new KernelError('EFAULT');
    const [first] = buildScatterList(segmentsOf(userptr), { name: names.device });
    if (!space.pageTable && first && first.bytes < bytes) {
      const complaint = `contiguous mapping is too small ${first.bytes}/${bytes}`;
      this.machine.log.print(LOG_LEVEL.error, complaint);
      throw new KernelError('EFAULT');
    }
    return this.userPages.pinAndMap(userptr, side === 'DST');
  }
}

import { PAGE_BYTES } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';
import type { Segment } from '../pages/segment';

/** A device that reads or writes memory, and what it can cope with. */
export interface DmaDevice {
  /** "12800000.g2d" */
  name: string;
  /** The first physical address that it cannot reach. */
  addressLimit?: number;
  maxSegmentBytes?: number;
  /** 1 for a device with neither an MMU nor scatter-gather. */
  maxSegments?: number;
}

export interface ScatterEntry {
  /** Physical. */
  address: number;
  bytes: number;
}

/**
 * Joins neighbouring segments and splits those too long for the device.
 * @throws KernelError EIO for memory out of its reach, EINVAL for too many pieces.
 */
export function buildScatterList(segments: readonly Segment[], device: DmaDevice): ScatterEntry[] {
  const { addressLimit = Infinity, maxSegmentBytes = Infinity, maxSegments = Infinity } = device;
  const list: ScatterEntry[] = [];
  for (const { pfn, pages } of segments) {
    const end = (pfn + pages) * PAGE_BYTES;
    if (end > addressLimit) throw new KernelError('EIO');
    for (let address = pfn * PAGE_BYTES; address < end;) {
      let entry = list.at(-1);
      if (!entry || entry.address + entry.bytes !== address || entry.bytes >= maxSegmentBytes) {
        entry = { address, bytes: 0 };
        list.push(entry);
      }
      const bytes = Math.min(end - address, maxSegmentBytes - entry.bytes);
      entry.bytes += bytes;
      address += bytes;
    }
  }
  if (list.length > maxSegments) throw new KernelError('EINVAL');
  return list;
}

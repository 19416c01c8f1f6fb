import type { DrmFile, HandleChange } from '../memory/drm/drm-file';
import type { MachineWithMemory } from '../memory/machine-with-memory';
import { lima } from './drivers/lima';
import { AddressAllocator } from './mmu/address-allocator';
import type { TableMemory } from './mmu/table-memory';

interface FileVm {
  memory: TableMemory;
  addresses: AddressAllocator;
  /** Two handles to one object share its address. */
  mapped: Map<HandleChange['object'], { address: number; handles: number }>;
}

/** Gives each DRM client of lima its address space. No job runs there, but its tables take CMA. */
export function giveLimaFilesPageTables(board: MachineWithMemory): void {
  const device = board.memory.drmDevices.lima;
  if (!device) return;
  const vms = new Map<DrmFile, FileVm>();

  device.onFileOpened.listen((file) => {
    const memory = lima.createTableMemory(board, file.client);
    vms.set(file, { memory, addresses: new AddressAllocator(lima.layout), mapped: new Map() });
  });
  device.onHandleOpened.listen(({ file, handle, object }) => {
    const { memory, addresses, mapped } = vms.get(file)!;
    const known = mapped.get(object);
    if (known) return void known.handles++;
    try {
      const { pages, bytes } = object.buffer;
      const address = addresses.add(pages, (start) => memory.cover(start, bytes));
      mapped.set(object, { address, handles: 1 });
    } catch (error) {
      file.closeHandle(handle);
      throw error;
    }
  });
  device.onHandleClosed.listen(({ file, object }) => {
    const { addresses, mapped } = vms.get(file)!;
    const known = mapped.get(object);
    if (!known || --known.handles > 0) return;
    mapped.delete(object);
    addresses.remove(known.address);
  });
  device.onFileReleased.listen((file) => {
    vms.get(file)!.memory.put();
    vms.delete(file);
  });
}

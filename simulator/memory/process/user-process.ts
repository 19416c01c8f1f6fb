import type { Release } from '../buffers/counted';
import type { Mapping } from '../buffers/mapping';
import { DmaBuf } from '../dma-buf/dma-buf';
import type { DrmDriverName } from '../drm/drm-driver';
import { DrmFile } from '../drm/drm-file';
import type { GemObject } from '../drm/gem-object';
import { KernelError } from '../../engine/kernel-error';
import type { MemorySystem } from '../memory-system';
import type { MovableMemory } from '../cma/movable-memory';
import { IdTable } from '../../engine/structures/id-table';
import { LabelTable } from './label-table';

/** After standard input, output and error. */
const FIRST_FD = 3;

export interface HandleLabel {
  client: string;
  handle: number;
}

/** The program that runs a workload: its open files, its DRM clients and its variables. */
export class UserProcess {
  readonly labels = {
    handle: new LabelTable<HandleLabel>('handle'),
    name: new LabelTable<number>('name'),
    fd: new LabelTable<number>('fd'),
    /** Null once it is unmapped. */
    map: new LabelTable<Mapping | null>('map'),
    memory: new LabelTable<MovableMemory>('memory'),
    pin: new LabelTable<Release>('pin'),
  };

  private readonly files = new IdTable<{ file: DrmFile | DmaBuf; close: Release }>(FIRST_FD);
  private readonly clientFds = new Map<string, number>();
  private readonly mappings = new Set<Mapping | null>();

  constructor(private readonly memory: MemorySystem) {
    this.labels.map.onMade.listen((mapping) => this.mappings.add(mapping));
  }

  unmap(label: string): void {
    const mapping = this.labels.map.get(label);
    this.mappings.delete(mapping);
    mapping?.unmap();
    this.labels.map.set(label, null);
  }

  /** Unmaps all that is mapped, and closes every file. */
  exit(): void {
    for (const mapping of this.mappings) mapping?.unmap();
    this.mappings.clear();
    this.labels.map.clear();
    this.clientFds.clear();
    for (const [fd] of [...this.files.entries()]) this.closeFd(fd);
  }

  /** A client that is already open is closed first. */
  openClient(client: string, driver: DrmDriverName): DrmFile {
    if (this.clientFds.has(client)) this.closeClient(client);
    const device = this.memory.drmDevices[driver];
    if (!device) throw new KernelError('ENODEV');
    const file = new DrmFile(device, client);
    this.clientFds.set(client, this.files.add({ file, close: () => file.put() }));
    return file;
  }

  /** The client's open file. On first use, that is one of `driver`. */
  client(client: string, driver: DrmDriverName = 'exynos'): DrmFile {
    const fd = this.clientFds.get(client);
    if (fd === undefined) return this.openClient(client, driver);
    const file = this.fileAt(fd);
    if (!(file instanceof DrmFile)) throw new KernelError('ENOTTY');
    return file;
  }

  closeClient(client: string): void {
    const fd = this.clientFds.get(client);
    if (fd === undefined) return;
    this.clientFds.delete(client);
    this.closeFd(fd);
  }

  /** The file and number that a handle's label stands for, whether or not it is still open. */
  handleOf(label: string): { file: DrmFile; handle: number } {
    const { client, handle } = this.labels.handle.get(label);
    return { file: this.client(client), handle };
  }

  /** @throws KernelError ENOENT if the handle is closed. */
  objectOf(handleLabel: string): GemObject {
    const { file, handle } = this.handleOf(handleLabel);
    return file.lookup(handle);
  }

  /** @throws KernelError EBADF if the fd is closed, EINVAL if it is now some other file. */
  dmaBufAt(fd: number): DmaBuf {
    const file = this.fileAt(fd);
    if (!(file instanceof DmaBuf)) throw new KernelError('EINVAL');
    return file;
  }

  dmaBufOf(fdLabel: string): DmaBuf {
    return this.dmaBufAt(this.labels.fd.get(fdLabel));
  }

  /** The new fd holds a reference of its own. */
  installFd(dmaBuf: DmaBuf, label: string | undefined): number {
    const close = dmaBuf.hold('fd', `fd ${label ?? this.files.nextId}`);
    return this.files.add({ file: dmaBuf, close });
  }

  closeFd(fd: number): void {
    const entry = this.files.remove(fd);
    if (!entry) throw new KernelError('EBADF');
    entry.close();
  }

  private fileAt(fd: number): DrmFile | DmaBuf {
    const entry = this.files.get(fd);
    if (!entry) throw new KernelError('EBADF');
    return entry.file;
  }
}

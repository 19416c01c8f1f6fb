import type { DmaBuf } from '../dma-buf/dma-buf';

/** One file's record of which handle stands for which dma-buf. Each entry holds a reference. */
export class PrimeCache {
  private readonly dmaBufs = new Map<number, DmaBuf>();
  /** Several handles share a dma-buf when each came from a flink name and was then exported. */
  private readonly handles = new Map<DmaBuf, number[]>();

  dmaBufOf(handle: number): DmaBuf | undefined {
    return this.dmaBufs.get(handle);
  }

  handleOf(dmaBuf: DmaBuf): number | undefined {
    return this.handles.get(dmaBuf)?.[0];
  }

  add(handle: number, dmaBuf: DmaBuf): DmaBuf {
    this.dmaBufs.set(handle, dmaBuf.get());
    this.handles.set(dmaBuf, [...(this.handles.get(dmaBuf) ?? []), handle]);
    return dmaBuf;
  }

  remove(handle: number): void {
    const dmaBuf = this.dmaBufs.get(handle);
    if (!dmaBuf) return;
    this.dmaBufs.delete(handle);
    const others = this.handles.get(dmaBuf)?.filter((other) => other !== handle);
    if (others?.length) this.handles.set(dmaBuf, others);
    else this.handles.delete(dmaBuf);
    dmaBuf.put();
  }
}

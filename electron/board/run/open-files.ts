import type { LedgerClient, LedgerObject, Release } from '#core/capture/buffers/ledger';
import type { DrmDevice } from '../survey/board-facts';

interface OpenFile {
  /** The descriptor's number in the agent. */
  fd: number;
  release: Release;
}

export interface ClientFile extends OpenFile {
  kind: 'client';
  device: DrmDevice;
  client: LedgerClient;
  /** The numbers of the handles that are open. */
  handles: Set<number>;
}

export interface DmaBufFile extends OpenFile {
  kind: 'dma-buf';
  object: LedgerObject;
}

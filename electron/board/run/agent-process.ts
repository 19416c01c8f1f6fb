import type { Release } from '#core/capture/buffers/ledger';
import { IdTable } from '#simulator/engine/structures/id-table';
import type { ClientFile, DmaBufFile } from './open-files';
import { G2dState } from './steps/g2d/g2d-state';
import { GpuState, type GpuBuffer } from './steps/gpu/gpu-state';
import type { SceneRun } from './steps/gpu/scene-run';

/** After standard input, output and error. */
const FIRST_FD = 3;
export const NO_FD = -1;

/** A range of the agent's addresses. */
export interface Mapping {
  address: number;
  bytes: number;
  /** Once unmapped, the addresses may be the agent's own memory, so they are never used again. */
  isMapped: boolean;
  /** The dma-buf through which it was made. */
  file?: DmaBufFile;
  release?: Release;
}

/** A label that a step failed to set holds `failed`, or else nothing. */
class Labels<Value> extends Map<string, Value> {
  async assign(label: string | undefined, make: () => Promise<Value>, failed?: Value) {
    let value = failed;
    try {
      value = await make();
      return value;
    } finally {
      if (label !== undefined && value !== undefined) this.set(label, value);
      else if (label !== undefined) this.delete(label);
    }
  }
}

/**
 * The workload's variables and files. Labels keep their numbers after closing, as in a C program.
 * Its fds are numbered apart from the agent's, lowest first, so a stale one can hit another of the
 * workload's files but never one of the agent's own.
 */
export class AgentProcess {
  readonly handles = new Labels<{ client: string; handle: number }>();
  readonly names = new Labels<number>();
  readonly fds = new Labels<number>();
  readonly maps = new Labels<Mapping>();
  readonly memories = new Labels<Mapping>();
  readonly pins = new Labels<{ fd: number }>();
  readonly gpuBuffers = new Labels<GpuBuffer>();
  readonly scenes = new Labels<SceneRun>();

  readonly files = new IdTable<ClientFile | DmaBufFile>(FIRST_FD);
  readonly clientFds = new Map<string, number>();
  readonly g2d = new G2dState();
  readonly gpu = new GpuState();
}

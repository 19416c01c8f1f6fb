import { alignUp, MIB } from '#core/base/units';
import { frameBytesOf, GPU_ADDRESS_SPACE_BYTES } from '#core/formats/workload/gpu-rules';
import type { StepOf } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import type { Allocation } from '../../memory/pages/segment';
import type { Mali } from '../mali';
import type { TableMemory } from '../mmu/table-memory';
import type { GpuSession } from '../session';

/** Mesa's context reserves two tiler heaps of 16 MiB, beside its polygon list blocks. */
const MESA_CONTEXT_BYTES = 33 * MIB;
/** An estimate: a position and a varying of 16 bytes each, for three frames at a time. */
const MESA_VERTEX_BYTES = 96;
/** These two are as in probe/scene/, the program that draws a scene on a board. */
const SCANOUT_BUFFERS = 3;
const TILE_SIDE = 16;

/** The program that draws a scene: where its own buffers go, and what else it holds. */
export interface SceneProcess {
  readonly session: GpuSession;
  /** The page tables that its jobs keep alive. */
  readonly tableMemory: TableMemory | null;
  readonly flips: boolean;
  exit(): void;
}

/** @throws KernelError ENOMEM */
export function startSceneProcess(
  mali: Mali,
  step: StepOf<'gpu.scene'>,
  textureBytes: number,
): SceneProcess {
  if (mali.driver.scenesUseMesa) return new MesaProcess(mali, step, textureBytes);
  const session = mali.session(step.client);
  return { session, tableMemory: null, flips: false, exit() {} };
}

/**
 * Mesa opens lima for itself. A scene's own buffers so take none of its client's addresses, and
 * its page tables and scan-out buffers take CMA, as they do on a board.
 */
class MesaProcess implements SceneProcess {
  readonly session: GpuSession;
  readonly tableMemory: TableMemory;
  private readonly scanouts: Allocation[] = [];

  constructor(
    private readonly mali: Mali,
    step: StepOf<'gpu.scene'>,
    textureBytes: number,
  ) {
    this.session = mali.unmappedSession(step.client);
    this.tableMemory = mali.driver.createTableMemory(mali.board, `${step.client} scene`);
    try {
      this.tableMemory.cover(0, MESA_CONTEXT_BYTES);
      if (step.vsync) this.takeDisplay(step);
      const targetBytes = Math.max(1, this.scanouts.length) * frameBytesOf(step);
      const ownBytes = targetBytes + textureBytes + step.vertices * MESA_VERTEX_BYTES;
      this.tableMemory.cover(0, Math.min(MESA_CONTEXT_BYTES + ownBytes, GPU_ADDRESS_SPACE_BYTES));
    } catch (error) {
      this.exit();
      throw error;
    }
  }

  get flips(): boolean {
    return this.scanouts.length > 0;
  }

  exit(): void {
    this.releaseDisplay();
    this.tableMemory.put();
  }

  /** Without the display, or the memory for it, the scene is drawn offscreen. */
  private takeDisplay({ client, width, height }: StepOf<'gpu.scene'>): void {
    const { profile, memory } = this.mali.board;
    const driver = memory.drmDevices.exynos?.driver;
    if (!profile.display || !driver?.allocateDumb || this.mali.isDisplayTaken) return;
    const size = { width: alignUp(width, TILE_SIDE), height: alignUp(height, TILE_SIDE), bpp: 32 };
    try {
      while (this.scanouts.length < SCANOUT_BUFFERS) {
        this.scanouts.push(driver.allocateDumb({ ...size, label: `${client} scan-out` }));
      }
      this.mali.isDisplayTaken = true;
    } catch (error) {
      if (!(error instanceof KernelError)) throw error;
      this.releaseDisplay();
    }
  }

  private releaseDisplay(): void {
    if (this.flips) this.mali.isDisplayTaken = false;
    for (const scanout of this.scanouts.splice(0)) scanout.free();
  }
}

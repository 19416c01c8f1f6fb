import type { SimulatedBoard } from '../simulated-board';

/** The Mali and its memory managers. It is built last, so it may use the rest of the board. */
export class GpuSubsystem {
  constructor(readonly board: SimulatedBoard) {}
}

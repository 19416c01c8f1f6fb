import type { SimulatedBoard } from '../simulated-board';

/** The System MMUs, G2D, display and codec. It is built after the memory system and the process. */
export class MediaSubsystem {
  constructor(readonly board: SimulatedBoard) {}
}

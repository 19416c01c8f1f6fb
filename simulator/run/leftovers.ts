import { KernelError } from '../engine/kernel-error';
import type { SimulatedBoard } from './simulated-board';

/** Remembers what steps make from now on, labelled or not, to free it as a program's exit does. */
export class Leftovers {
  private releases: (() => void)[] = [];

  constructor(private readonly board: SimulatedBoard) {
    const { process, media, gpu } = board;
    process.labels.memory.onMade.listen((memory) => this.releases.push(() => memory.release()));
    process.labels.pin.onMade.listen((unpin) => this.releases.push(unpin));
    media.streams.onMade.listen((stream) => this.releases.push(() => stream.stop()));
    gpu.labels.ump.onMade.listen((reference) => this.releases.push(() => reference.release()));
  }

  /** The devices stop first, so that none of them faults on what is freed. */
  release(): void {
    const { process, media, gpu, scheduler } = this.board;
    gpu.stopScenes();
    media.display?.turnOff();
    scheduler.finishWork();
    for (const client of [...(gpu.mali?.sessions.keys() ?? [])]) gpu.closeClient(client);
    process.exit();
    for (const release of this.releases.splice(0)) {
      try {
        release();
      } catch (error) {
        // The workload had already let go of it.
        if (!(error instanceof KernelError)) throw error;
      }
    }
  }
}

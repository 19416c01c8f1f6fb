import { LabelTable } from '../memory/process/label-table';
import type { MachineWithMemory } from '../memory/machine-with-memory';
import { giveLimaFilesPageTables } from './lima-files';
import { Mali } from './mali';
import type { GpuBuffer } from './memory/gpu-buffer';
import { IonDevice } from './memory/ion';
import { UmpDevice, type UmpReference } from './memory/ump';
import { takeReadings, type GpuReadings } from './readings';
import { Scene } from './scene/scene';
import type { SceneStep } from './scene/scene-memory';

/** The Mali and its memory managers. */
export class GpuSubsystem {
  readonly mali: Mali | null;
  readonly ump: UmpDevice | null;
  readonly ion: IonDevice | null;
  readonly labels = {
    buffer: new LabelTable<GpuBuffer>('buffer'),
    ump: new LabelTable<UmpReference>('ump'),
    scene: new LabelTable<Scene>('scene'),
  };

  private scenes: Scene[] = [];
  private scenesStarted = 0;

  constructor(private readonly board: MachineWithMemory) {
    const { gpu } = board.profile;
    giveLimaFilesPageTables(board);
    this.mali = gpu && new Mali(board, gpu);
    this.ump = gpu?.ump ? new UmpDevice(board, gpu.ump) : null;
    this.ion = gpu?.ion ? new IonDevice(board) : null;
  }

  /** Null on a board with no GPU. */
  get readings(): GpuReadings | null {
    return this.mali && takeReadings(this.mali, this.ump);
  }

  startScene(mali: Mali, step: SceneStep): Scene {
    const random = this.board.random.fork(`scene ${this.scenesStarted++}`);
    const scene = new Scene(mali, step, this.labels.buffer, random);
    this.scenes = [...this.scenes.filter(({ isOver }) => !isOver), scene];
    return scene;
  }

  /** The frames that they have already begun go on in the background. */
  stopScenes(): void {
    for (const scene of this.scenes) scene.stop();
  }

  /** Blocks until the frames that the client has already begun are over. */
  closeClient(client: string): void {
    const scenes = this.scenes.filter((scene) => scene.step.client === client);
    for (const scene of scenes) scene.stop();
    this.board.scheduler.runUntil(() => scenes.every(({ isOver }) => isOver));
    this.mali?.closeSession(client);
  }
}

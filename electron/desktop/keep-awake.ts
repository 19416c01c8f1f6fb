import { powerSaveBlocker } from 'electron';
import { isRecordingBoard } from '#core/presentation/api/state';
import type { Workbench } from '../workbench/workbench';

/** A computer that suspends drops its link to the board. The display may still turn off. */
export function keepAwakeWhileBoardWorks(workbench: Pick<Workbench, 'subscribe'>): void {
  let blocker: number | undefined;
  workbench.subscribe((state) => {
    const isWorking = isRecordingBoard(state) || state.console.session?.task?.stage === 'running';
    if (isWorking) {
      blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    } else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  });
}

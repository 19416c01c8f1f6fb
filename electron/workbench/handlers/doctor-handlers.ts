import type { doctorCalls } from '#core/presentation/api/doctor-calls';
import { simulatedReport } from '#core/analysis/doctor/simulated';
import { examineBoard } from '#electron/board/doctor/examine';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function doctorHandlers({ connection, library }: Workbench): Handlers<typeof doctorCalls> {
  return {
    async examineBoard({ profileId }, { signal, onProgress }) {
      const board = connection.requireBoard();
      const chosen = profileId ? await library.loadProfile(profileId) : undefined;
      return examineBoard(board, { chosen, library, signal, onProgress });
    },
    examineSimulator: async ({ profileId }) =>
      simulatedReport(await library.loadProfile(profileId)),
  };
}

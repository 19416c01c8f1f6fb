import type { runCalls } from '#core/presentation/api/run-calls';
import { savedTargetSchema, type SavedTarget } from '#core/formats/settings';
import { parseTarget } from '#core/formats/target';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function runHandlers(workbench: Workbench): Handlers<typeof runCalls> {
  const { connection, runs, settings, sides } = workbench;
  /** Puts the target first in the list, or with none takes the address off it. */
  const saveTarget = async (address: string, target?: SavedTarget) => {
    const saving = settings.update(({ targets }) => {
      const others = targets.filter((other) => other.address !== address);
      return { targets: target ? [target, ...others] : others };
    });
    await saving.catch(workbench.notify);
    workbench.publish();
  };

  return {
    async connect(request) {
      // A wrong address must not cost the user the connection that they have.
      parseTarget(request.address);
      await connection.connect(request);
      await saveTarget(request.address, savedTargetSchema.parse(request));
    },
    async disconnect() {
      await sides.stop();
      await connection.disconnect();
    },
    forgetTarget: ({ address }) => saveTarget(address),
    readBoardProfile: () => JSON.stringify(connection.requireBoard().profile, null, 2),

    run: (request) => runs.run(request),
    record: ({ command, ...soak }) => runs.record(command, soak),
    stop: () => sides.stop(),
  };
}

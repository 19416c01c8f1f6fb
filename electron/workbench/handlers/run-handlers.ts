import type { runCalls } from '#core/presentation/api/run-calls';
import { savedTargetSchema, type SavedTarget } from '#core/formats/settings';
import { parseTarget } from '#core/formats/target';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function runHandlers(workbench: Workbench): Handlers<typeof runCalls> {
  const { connection, runs, settings, sides } = workbench;
  const targetsWithout = (address: string) =>
    settings.current.targets.filter((target) => target.address !== address);
  const saveTargets = async (targets: SavedTarget[]) => {
    await settings.update({ targets }).catch((error) => workbench.notify(error));
    workbench.publish();
  };

  return {
    async connect(request) {
      // A wrong address must not cost the user the connection that they have.
      parseTarget(request.address);
      await connection.connect(request);
      await saveTargets([savedTargetSchema.parse(request), ...targetsWithout(request.address)]);
    },
    async disconnect() {
      await sides.stop();
      await connection.disconnect();
    },
    forgetTarget: ({ address }) => saveTargets(targetsWithout(address)),
    readBoardProfile: () => JSON.stringify(connection.requireBoard().profile, null, 2),

    run: (request) => runs.run(request),
    record: ({ command }) => runs.record(command),
    stop: () => sides.stop(),
  };
}

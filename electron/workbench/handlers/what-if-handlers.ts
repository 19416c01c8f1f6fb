import type { whatIfCalls } from '#core/presentation/api/what-if-calls';
import { profileInUse } from '#core/formats/profile/calibrated';
import { parseProfile } from '#core/formats/profile/parse';
import { saveNewProfile } from '../library/save-profile';
import { Twins } from '../twin/twins';
import type { Workbench } from '../workbench';
import { runJob } from '../workers/run-job';
import type { Handlers } from './handlers';

export function whatIfHandlers(workbench: Workbench): Handlers<typeof whatIfCalls> {
  const { connection, library, runs, sides } = workbench;
  const twins = new Twins(sides);
  const chosenProfile = async (id?: string) => (id ? library.loadProfile(id) : undefined);
  const fileOf = async ({ capture, profileId }: { capture: number; profileId?: string }) => ({
    path: sides.byId(capture).source.path,
    profile: await chosenProfile(profileId),
  });

  return {
    async adviseCma(params, context) {
      return runJob('adviseCma', { ...params, ...(await fileOf(params)) }, context);
    },
    async adviseGpu(params, context) {
      return runJob('adviseGpu', { ...params, ...(await fileOf(params)) }, context);
    },
    async calibrate(params, context) {
      const calibration = await runJob('calibrate', await fileOf(params), context);
      return { ...calibration, profile: await saveNewProfile(library, calibration.profile) };
    },

    recordWithTwin({ command, until, profileText }) {
      const chosen = profileText ? parseProfile(profileText) : undefined;
      runs.record(command, { until });
      twins.followLive(profileInUse(connection.requireBoard().profile, chosen));
    },
    startTwin: async ({ profileId }) => twins.followSaved(await chosenProfile(profileId)),
    twinScore: ({ capture }) => twins.scoreOf(sides.byId(capture)),
  };
}

import { UserError } from '#core/base/errors';
import type { Profile } from '#core/formats/profile/schema';
import { withCmaArgument } from '#core/formats/profile/with-cma-size';
import { ConsoleSession, type SessionOptions } from '#electron/board/console/console-session';
import { simulatorLink } from '#electron/board/console/sim/sim-link';
import { Library } from '#electron/workbench/library/library';
import type { SessionFlags } from './options';

export async function openSimulator(
  profile: Profile,
  { cma, seed = 1, stopAutoboot }: SessionFlags,
  sessionOptions: Omit<SessionOptions, 'name' | 'openLink'>,
): Promise<ConsoleSession> {
  if (stopAutoboot && profile.console.ubootPrompt === null) {
    throw new UserError(`${profile.name} has no U-Boot to stop. Give its cma= with --cma.`);
  }
  const library = new Library();
  const openLink = simulatorLink({
    profile: cma === undefined ? profile : withCmaArgument(profile, cma),
    seed,
    workloads: {
      load: (idOrPath) => library.loadWorkload(idOrPath),
      ids: async () => (await library.list('workload')).map(({ id }) => id),
    },
  });
  const name = `the simulator (${profile.id})`;
  const session = new ConsoleSession({ ...sessionOptions, name, openLink });
  await session.connect();
  return session;
}

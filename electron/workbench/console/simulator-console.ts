import type { Profile } from '#core/formats/profile/schema';
import { ConsoleSession, type SessionOptions } from '#electron/board/console/console-session';
import { simulatorLink } from '#electron/board/console/sim/sim-link';
import { Library } from '../library/library';

/** Boots a simulated board. Subscribe as soon as this resolves, and no byte is missed. */
export async function openSimulatorConsole(
  options: Omit<SessionOptions, 'openLink'>,
  profile: Profile,
  seed: number,
  library = new Library(),
): Promise<ConsoleSession> {
  const workloads = {
    load: (idOrPath: string) => library.loadWorkload(idOrPath),
    ids: async () => (await library.list('workload')).map(({ id }) => id),
  };
  const session = new ConsoleSession({
    ...options,
    openLink: simulatorLink({ profile, seed, workloads }),
    boardWithoutUboot: profile.console.ubootPrompt ? undefined : profile.name,
  });
  await session.connect();
  return session;
}

import type { OpenConsoleRequest } from '#core/presentation/api/console-calls';
import { describeOverrides, withOverrides } from '#core/formats/profile/overrides';
import { parseProfile } from '#core/formats/profile/parse';
import { ConsoleSession } from '#electron/board/console/console-session';
import { simulatorLink } from '#electron/board/console/sim/sim-link';
import type { Library } from '../library/library';
import type { HeaderFields } from '../storage/capture-writer';

/** Boots a simulated board. Subscribe as soon as this resolves, and no byte is missed. */
export async function openSimulatorConsole(
  { profileText, overrides, seed }: OpenConsoleRequest,
  library: Library,
): Promise<{ session: ConsoleSession; header: HeaderFields }> {
  const chosen = profileText ? parseProfile(profileText) : await library.loadProfile();
  const profile = withOverrides(chosen, overrides);
  const workloads = (id: string) => library.loadWorkload(id);
  const openLink = simulatorLink({ profile, seed, workloads });
  const session = new ConsoleSession({ name: 'sim', openLink });
  await session.connect();

  const changes = describeOverrides(overrides);
  const title = changes ? `console (${changes})` : 'console';
  return {
    session,
    header: { origin: 'simulated', title, target: 'sim', board: profile.name, profile, seed },
  };
}

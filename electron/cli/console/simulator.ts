import { UserError } from '#core/base/errors';
import type { Profile } from '#core/formats/profile/schema';
import { withCmaArgument } from '#core/formats/profile/with-cma-size';
import type { ConsoleSession, SessionOptions } from '#electron/board/console/console-session';
import { openSimulatorConsole } from '#electron/workbench/console/simulator-console';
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
  const board = cma === undefined ? profile : withCmaArgument(profile, cma);
  return openSimulatorConsole(
    { profile: board, seed, library: new Library() },
    { ...sessionOptions, name: `the simulator (${profile.id})` },
  );
}

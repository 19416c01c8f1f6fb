import { hasCode, messageOf, UserError } from '#core/base/errors';
import type { LineSettings } from '#core/formats/line-settings';
import type { Profile } from '#core/formats/profile/schema';
import { withCmaArgument } from '#core/formats/profile/with-cma-size';
import type { ConsoleTarget } from '#core/formats/target';
import type { ConsoleSession, SessionOptions } from '#electron/board/console/console-session';
import { openConsole } from '#electron/board/console/open-console';
import { refuseIfInUse } from '../../files/files-in-use';
import type { SessionFlags } from './options';

/** The simulator always has a profile. A board has one if the user names it. */
export async function loadConsoleProfile(
  target: ConsoleTarget,
  flags: SessionFlags,
): Promise<Profile | undefined> {
  if (target.kind !== 'sim' && (flags.cma ?? flags.seed) !== undefined) {
    throw new UserError(
      '--cma and --seed change the simulator only. Boot a board with cma= instead.',
    );
  }
  if (target.kind !== 'sim' && flags.profile === undefined) return undefined;
  const { Library } = await import('#electron/workbench/library/library');
  return new Library().loadProfile(flags.profile);
}

/** Call it once all that can be refused has been read, as opening a port may reset the board. */
export async function openSession(
  target: ConsoleTarget,
  profile: Profile | undefined,
  flags: SessionFlags,
): Promise<ConsoleSession> {
  if (flags.log) refuseIfInUse(flags.log);
  const options = {
    settings: {
      baud: flags.baud ?? profile?.console.baud,
      dataBits: flags.dataBits && (Number(flags.dataBits) as LineSettings['dataBits']),
      stopBits: flags.stopBits && (Number(flags.stopBits) as LineSettings['stopBits']),
      parity: flags.parity,
      flowControl: flags.flow,
    },
    logPath: flags.log,
    reconnect: flags.reconnect,
    waitForPort: flags.wait,
  };
  if (target.kind === 'sim') return openSimulator(profile!, flags, options);
  return openConsole({ target, ...options }).catch((error: unknown) => {
    if (target.kind !== 'serial' || !hasCode(error, 'port-missing')) throw error;
    const hint = '"origen-bench console --list" shows the ports.';
    throw new UserError(`${messageOf(error)} ${hint}`, 'port-missing');
  });
}

async function openSimulator(
  profile: Profile,
  { cma, seed = 1, stopAutoboot }: SessionFlags,
  options: Omit<SessionOptions, 'name' | 'openLink'>,
): Promise<ConsoleSession> {
  if (stopAutoboot && profile.console.ubootPrompt === null) {
    throw new UserError(`${profile.name} has no U-Boot to stop. Give its cma= with --cma.`);
  }
  const { openSimulatorConsole } = await import('#electron/workbench/console/simulator-console');
  const board = cma === undefined ? profile : withCmaArgument(profile, cma);
  return openSimulatorConsole({ ...options, name: `the simulator (${profile.id})` }, board, seed);
}

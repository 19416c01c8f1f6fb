import { join } from 'node:path';
import type { ConnectRequest } from '#core/presentation/api/run-calls';
import { UserError } from '#core/base/errors';
import { profileInUse } from '#core/formats/profile/calibrated';
import type { Profile } from '#core/formats/profile/schema';
import { parseTarget, type TargetOf } from '#core/formats/target';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { openConsole } from '#electron/board/console/open-console';
import { openSerialShell } from '#electron/board/console/serial-shell';
import type { BoardShell } from '#electron/board/shell';
import { chooseProfile, type ProfileChoice } from '#electron/board/survey/choose-profile';
import { surveyBoard, type BoardSurvey } from '#electron/board/survey/survey';
import { Library } from '../library/library';
import type { HeaderFields } from '../storage/capture-writer';

/** A board that has been reached, logged in to and looked over. */
export interface Board extends ProfileChoice {
  address: string;
  shell: BoardShell;
  survey: BoardSurvey;
  close(): Promise<void>;
}

/** A console to log in on, and how to give it up afterwards. */
export interface ConsoleLoan {
  session: ConsoleSession;
  onTraffic?: (text: string) => void;
  release(): Promise<void>;
}

/** `baud` is the user's choice, if they made one. */
export type ConsoleLender = (
  target: TargetOf<'serial' | 'tcp'>,
  baud: number | undefined,
) => Promise<ConsoleLoan>;

export interface OpenBoardOptions {
  dataFolder: string;
  /** The user's choice, in place of the one that would be detected. */
  profile?: Profile;
  signal?: AbortSignal;
  /** Hears of what went wrong without stopping the connection. */
  onWarning?: (message: string) => void;
  /** Without it, a serial target gets a console of its own. */
  borrowConsole?: ConsoleLender;
}

export async function openBoard(
  request: ConnectRequest,
  options: OpenBoardOptions,
): Promise<Board> {
  const { shell, close } = await openShell(request, options);
  try {
    const survey = await surveyBoard(shell);
    const detected = chooseProfile(survey, await new Library(options.dataFolder).loadProfiles());
    const profile = profileInUse(detected.profile, options.profile);
    const chosen =
      profile === options.profile
        ? { profile, nearest: profile, drafted: false }
        : { ...detected, profile };
    options.signal?.throwIfAborted();
    return { address: request.address, shell, survey, ...chosen, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function openShell(
  request: ConnectRequest,
  { dataFolder, profile, signal, onWarning, borrowConsole = ownConsole(profile) }: OpenBoardOptions,
) {
  const target = parseTarget(request.address);
  if (target.kind === 'sim')
    throw new UserError('This needs a board. The simulator needs no connection.');
  if (target.kind === 'ssh') {
    // ssh2 takes a tenth of a second to load, which only a connection should pay.
    const { connectSsh } = await import('#electron/board/ssh/connect');
    const knownHostsPath = join(dataFolder, 'known-hosts.json');
    const shell = await connectSsh({ ...request, ...target, knownHostsPath, signal, onWarning });
    return { shell, close: () => shell.close() };
  }

  const { baud, login = 'root', password } = request;
  const loan = await borrowConsole(target, baud);
  try {
    const shell = await openSerialShell(loan.session, {
      login,
      password,
      prompts: profile?.console,
      signal,
      onTraffic: loan.onTraffic,
    });
    return { shell, close: () => shell.close().finally(() => loan.release()) };
  } catch (error) {
    await loan.release();
    throw error;
  }
}

export function ownConsole(profile: Profile | undefined): ConsoleLender {
  return async (target, chosenBaud) => {
    // A console server keeps its own rate unless the user names one.
    const baud = chosenBaud ?? (target.kind === 'serial' ? profile?.console.baud : undefined);
    const session = await openConsole({ target, settings: { baud } });
    return { session, release: () => session.close() };
  };
}

/** The profile's name tells an emulated board from the real one whose model it reports. */
export function liveHeader(
  { address, survey, profile, drafted }: Board,
  title: string,
): HeaderFields {
  return {
    origin: 'live',
    title,
    target: address,
    board: drafted ? survey.model : profile.name,
    kernel: survey.kernel,
    profile,
  };
}

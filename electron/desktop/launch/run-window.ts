import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf } from '#core/base/errors';
import { withResolvers } from '#core/base/with-resolvers';
import { packagePath } from '#electron/package-paths';
import { LAUNCHED_VARIABLE, READY_LINE, type LaunchRequest } from './handshake';
import { NoWindow } from './no-window';
import { explainStartFailure } from './start-failure';

const START_LIMIT_MS = 60_000;
const KEPT_ERROR_CHARACTERS = 4096;
/** Electron's helper processes can outlive it, and hold its pipes open. */
const FINAL_OUTPUT_MS = 500;

/** Null when all went well, or else what ended a window that had opened. */
export type Crash = string | null;

/**
 * Runs the desktop front until it quits, or has handed the files to one that is running.
 * @throws NoWindow when no window opened.
 */
export async function runWindow(
  executable: string,
  files: string[],
  signal: AbortSignal,
  { startLimitMs = START_LIMIT_MS, platform = process.platform } = {},
): Promise<Crash> {
  const electron = spawn(executable, [packagePath(), ...files.map((file) => resolve(file))], {
    env: environmentFor('open'),
    stdio: ['ignore', 'pipe', 'pipe'],
    // Ctrl-C must reach it once, through us: a second signal would end it without tidying up.
    detached: true,
  });
  const ready = withResolvers();
  const kill = () => void electron.kill();
  const quit = () => {
    if (platform !== 'win32') return kill();
    // Until Electron is ready, it may not hold the lock by which a second instance finds it.
    void ready.promise.then(() => askToQuit(executable, kill));
  };
  signal.addEventListener('abort', quit);
  const startLimit = setTimeout(() => electron.kill('SIGKILL'), startLimitMs);

  let isReady = false;
  let errors = '';
  createInterface({ input: electron.stdout }).on('line', (line) => {
    if (line !== READY_LINE) return;
    isReady = true;
    ready.resolve();
    clearTimeout(startLimit);
  });
  electron.stderr.on('data', (bytes: Buffer) => {
    errors = (errors + bytes.toString()).slice(-KEPT_ERROR_CHARACTERS);
  });
  electron.on('exit', () => {
    const pipes = [electron.stdout, electron.stderr];
    setTimeout(() => pipes.forEach((pipe) => pipe.destroy()), FINAL_OUTPUT_MS).unref();
  });

  try {
    await once(electron, 'close');
  } catch (error) {
    throw new NoWindow(`Electron did not start (${messageOf(error)})`);
  } finally {
    clearTimeout(startLimit);
    signal.removeEventListener('abort', quit);
  }

  if (electron.exitCode === 0 || signal.aborted) return null;
  const ending = electron.signalCode ?? `status ${electron.exitCode}`;
  if (isReady) return ending;
  if (electron.killed) throw new NoWindow('Electron showed no window in time');
  throw explainStartFailure(executable, errors, ending);
}

function environmentFor(request: LaunchRequest): NodeJS.ProcessEnv {
  // Editors built on Electron leave ELECTRON_RUN_AS_NODE set in their terminals.
  return { ...process.env, ELECTRON_RUN_AS_NODE: undefined, [LAUNCHED_VARIABLE]: request };
}

/**
 * Windows has no SIGTERM: killing Electron there would leave the board untidied. A second instance
 * carries the request to the first instead.
 */
function askToQuit(executable: string, onFailure: () => void): void {
  spawn(executable, [packagePath()], { env: environmentFor('quit'), stdio: 'ignore' })
    .on('error', onFailure)
    .on('exit', (status) => status !== 0 && onFailure());
}

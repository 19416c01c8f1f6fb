import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf, UserError } from '#core/base/errors';
import { packagePath } from '#electron/package-paths';
import { LAUNCHED_VARIABLE, READY_LINE } from './handshake';

const START_LIMIT_MS = 60_000;
const KEPT_ERROR_CHARACTERS = 4096;
/** Electron's helper processes can outlive it, and hold its pipes open. */
const FINAL_OUTPUT_MS = 500;

/** Null when all went well, or else what ended a window that had opened. */
export type Crash = string | null;

/**
 * Runs the desktop front until it quits, or has handed the files to one that is running.
 * @throws A UserError whose message is a clause, when no window opened.
 */
export async function runWindow(
  executable: string,
  files: string[],
  signal: AbortSignal,
  startLimitMs = START_LIMIT_MS,
): Promise<Crash> {
  const electron = spawn(executable, [packagePath(), ...files.map((file) => resolve(file))], {
    // Editors built on Electron leave ELECTRON_RUN_AS_NODE set in their terminals.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, [LAUNCHED_VARIABLE]: '1' },
    stdio: ['ignore', 'pipe', 'pipe'],
    // Ctrl-C must reach it once, through us: a second signal would end it without tidying up.
    detached: true,
  });
  const quit = () => electron.kill();
  signal.addEventListener('abort', quit);
  const startLimit = setTimeout(() => electron.kill('SIGKILL'), startLimitMs);

  let isReady = false;
  let errors = '';
  createInterface({ input: electron.stdout }).on('line', (line) => {
    if (line !== READY_LINE) return;
    isReady = true;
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
    throw new UserError(`Electron did not start (${messageOf(error)})`);
  } finally {
    clearTimeout(startLimit);
    signal.removeEventListener('abort', quit);
  }

  if (electron.exitCode === 0 || signal.aborted) return null;
  const ending = electron.signalCode ?? `status ${electron.exitCode}`;
  if (isReady) return ending;
  if (electron.killed) throw new UserError('Electron showed no window in time');
  throw new UserError(describeFailure(errors, ending));
}

function describeFailure(errors: string, ending: string): string {
  if (/sandbox/i.test(errors)) return "this system does not allow Electron's sandbox";
  if (/Missing X server|Failed to connect to Wayland/.test(errors)) {
    return 'the display cannot be reached';
  }
  const lastLine = errors.trim().split('\n').at(-1);
  return `Electron did not start (${lastLine || ending})`;
}

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import { anySignal } from '../../../waiting';
import { stepFailed } from './dialogue';

/** A daemon that the command has started may keep its output open for good. */
const LAST_OUTPUT_MS = 200;
const KILL_GRACE_MS = 2000;
const QUOTED_CHARACTERS = 200;
const IS_WINDOWS = process.platform === 'win32';

export interface HostOptions {
  timeoutMs: number;
  folder?: string;
  signal?: AbortSignal;
  onLine?: (line: string) => void;
}

/** Runs a line in this computer's shell. It gets no input, and not the board's password. */
export async function runOnHost(command: string, options: HostOptions): Promise<void> {
  const { timeoutMs, folder, signal } = options;
  const child = spawn(command, {
    shell: true,
    cwd: folder,
    env: { ...process.env, ORIGEN_BENCH_PASSWORD: undefined },
    stdio: ['ignore', 'pipe', 'pipe'],
    // A process group of its own, so that all of a pipeline can be ended.
    detached: !IS_WINDOWS,
    windowsHide: true,
  });
  let lastOutput = '';
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      if (line.trim()) lastOutput = ` It said ${JSON.stringify(line.slice(-QUOTED_CHARACTERS))}.`;
      options.onLine?.(line);
    });
  }
  const closed = new Promise((resolve) => child.once('close', resolve));
  const deadline = AbortSignal.timeout(timeoutMs);

  try {
    await once(child, 'exit', { signal: anySignal(signal, deadline) });
    await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
  } catch (error) {
    await stop(child, closed);
    signal?.throwIfAborted();
    if (!deadline.aborted) throw stepFailed(`It could not be started: ${messageOf(error)}.`);
    const limit = formatDuration(timeoutMs * US_PER_MS);
    throw new UserError(
      `It did not end within ${limit}, and was stopped.${lastOutput}`,
      'deadline',
    );
  } finally {
    child.stdout.destroy();
    child.stderr.destroy();
  }
  if (child.exitCode === 0) return;
  const end = child.signalCode ? `on ${child.signalCode}` : `with exit status ${child.exitCode}`;
  throw stepFailed(`It ended ${end}.${lastOutput}`);
}

async function stop(child: ChildProcess, closed: Promise<unknown>): Promise<void> {
  const { pid } = child;
  if (pid === undefined) return;
  const send = (signal: NodeJS.Signals) => {
    try {
      process.kill(IS_WINDOWS ? pid : -pid, signal);
    } catch {
      // The command and its children have ended already.
    }
  };
  send('SIGTERM');
  await Promise.race([closed, sleep(KILL_GRACE_MS, undefined, { ref: false })]);
  send('SIGKILL');
}

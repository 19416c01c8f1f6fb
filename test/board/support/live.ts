import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseWorkload } from '#core/formats/workload/parse';
import { runOnBoard } from '#electron/board/run/run-workload';
import { connectSsh } from '#electron/board/ssh/connect';
import { readProjectFile, shippedProfile, workloadOf } from '#test/simulator/support';
import { eventLog } from '#test/support/event-log';
import { startBoard } from './board';

/** A freshly booted emulated board, with an ssh shell on it and a way to get more. */
export async function startLiveBoard(options = {}) {
  const board = await startBoard(options);
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const shells = [];

  async function connect(changes = {}) {
    const shell = await connectSsh({
      host: '127.0.0.1',
      port: board.sshPort,
      user: 'root',
      identityPath: board.identityPath,
      knownHostsPath: join(folder, 'known-hosts.json'),
      acceptNewHostKey: true,
      ...changes,
    });
    shells.push(shell);
    return shell;
  }

  async function stop() {
    await Promise.all(shells.map((shell) => shell.close()));
    await board.stop();
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    return { ...board, shell: await connect(), connect, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Runs a workload, or a list of steps. */
export async function runLive(shell, steps, { onEach = undefined, ...options } = {}) {
  const { events, of, onEvent } = eventLog(onEach);
  const workload = Array.isArray(steps) ? workloadOf(steps) : steps;
  await runOnBoard({ shell, workload, profile: shippedProfile(), onEvent, ...options });
  return { events, of, steps: of('step'), end: events.at(-1) };
}

/** A workload, and the steps that a real kernel gave for it. */
export function kernelAnswer(name) {
  const read = (kind) => readProjectFile(`test/fixtures/kernel-answers/${name}.${kind}.json`);
  return { workload: parseWorkload(read('workload')), steps: JSON.parse(read('expected')).steps };
}

/** The fields of steps that the kernel's answers record. */
export function answersOf(steps) {
  return steps.map(({ error, handle, cmaUsedPages, cmaPage }) => ({
    error,
    handle,
    cmaUsedPages,
    cmaPage,
  }));
}

/** Everything that a run could leave behind on the board. */
export async function traces(shell) {
  const { output } = await shell.run(
    `cd /sys/kernel/debug; ls -A /tmp tracing/instances; cat tracing/set_event cma/reserved/used
     cat /proc/[0-9]*/comm 2>/dev/null | grep -e ^origen -e ^sleep`,
  );
  return output;
}

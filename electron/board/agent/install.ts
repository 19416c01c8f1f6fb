import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { UserError } from '#core/base/errors';
import { packagePath } from '../../package-paths';
import { fileError } from '../../files/file-errors';
import { shellQuote, type BoardShell } from '../shell';

const SCRATCH_FOLDERS = ['/tmp', '/dev/shm', '/data/local/tmp', '/dev', '"$HOME"'];

/** Long enough to send the agent through a noisy UART. */
const UPLOAD_LEASES = 4;

/** The name under which the agent's own requests appear in traces. */
export const AGENT_TASK = 'origen-probe';

export interface InstalledAgent {
  /** Quoted for the shell. */
  program: string;
  /** A folder in which a file can be both written and executed. */
  scratchFolder: string;
  /** Removes the file, which a running agent no longer needs. */
  removeCommand: string;
}

/** @param machine As `uname -m` gives it. */
export function canRunNativeAgent(machine: string): boolean {
  return /^armv[78]/.test(machine);
}

export function readPrebuilt(name: string): Promise<Buffer> {
  const path = packagePath('probe', 'prebuilt', name);
  return readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
}

/** The first folder in which a file can be both written and executed. */
async function findScratchFolder(shell: BoardShell, name: string, signal?: AbortSignal) {
  const command =
    `for d in ${SCRATCH_FOLDERS.join(' ')}; do f="$d/${name}"; ` +
    '(echo : >"$f"; chmod 700 "$f"; "$f") 2>/dev/null && echo "ok $d"; rm "$f" 2>/dev/null; done';
  const { output } = await shell.run(command, { signal });
  const folder = /^ok (.+)$/m.exec(output)?.[1];
  if (folder) return folder;
  throw new UserError(
    `The board has no folder from which the agent can run (tried ${SCRATCH_FOLDERS.join(', ')}). ` +
      'Make one with: mount -t tmpfs tmpfs /tmp',
  );
}

/**
 * Puts the agent in a private folder. Until the agent can clean up after itself, a janitor on the
 * board stands ready to remove that folder, in case the link is lost in between.
 * The commands suit Android's toolbox, which has no `chmod +x`, `mkdir -m` or, at first, `rm -f`.
 */
export async function installAgent(
  shell: BoardShell,
  leaseSeconds: number,
  signal?: AbortSignal,
): Promise<InstalledAgent> {
  const binary = await readPrebuilt('origen-probe-armv7');
  const name = `origen-${randomBytes(4).toString('hex')}`;
  const scratchFolder = await findScratchFolder(shell, name, signal);
  const folder = `${scratchFolder}/${name}`;
  const quoted = shellQuote(folder);
  const program = `${quoted}/${AGENT_TASK}`;
  const removeCommand = `kill $(cat ${quoted}/janitor); rm -r ${quoted}`;

  // On a board that has no sleep, the janitor must not remove the folder at once.
  const janitor =
    `trap "" HUP; sleep ${leaseSeconds * UPLOAD_LEASES} & echo $! >"$0/janitor"; ` +
    'wait $!; [ $? = 127 ] || rm -r "$0"';
  const mustRun = async (command: string) => {
    const { exitCode, output } = await shell.run(command, { signal });
    if (exitCode !== 0) throw new UserError(`Cannot put the agent in ${folder}: ${output.trim()}`);
  };
  try {
    const startJanitor = `(sh -c '${janitor}' ${quoted} </dev/null >/dev/null 2>&1 &)`;
    await mustRun(`umask 077 && mkdir ${quoted} && ${startJanitor}`);
    await shell.upload(`${folder}/${AGENT_TASK}`, binary, { signal });
    await mustRun(`chmod 700 ${program}`);
  } catch (error) {
    await shell.run(removeCommand).catch(() => undefined);
    throw error;
  }
  return { program, scratchFolder, removeCommand };
}

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '#test/support/temporary-folder';

export const CMA_USER = '/tmp/cma-user';

let binary;

/** Builds test/board/programs/cma-user.c, and puts it on the board. */
export async function installCmaUser(shell) {
  if (!binary) {
    const source = join(import.meta.dirname, '../programs/cma-user.c');
    const path = join(temporaryFolder(), 'cma-user');
    execFileSync('arm-linux-gnueabihf-gcc', ['-Os', '-Wall', '-static', '-s', '-o', path, source]);
    binary = readFileSync(path);
  }
  await shell.upload(CMA_USER, binary);
  await shell.run(`chmod +x ${CMA_USER}`);
}

/** The words that point a command at the emulated board. */
export function targetWords({ sshPort, identityPath }) {
  const target = `ssh://root@127.0.0.1:${sshPort}`;
  return ['--target', target, '--identity', identityPath, '--accept-new-host-key'];
}

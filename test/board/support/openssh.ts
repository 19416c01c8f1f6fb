import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '#test/support/free-port';
import { temporaryFolder } from '#test/support/temporary-folder';

export const USER = userInfo().username;

/** Makes a key pair with ssh-keygen, and returns the public half. */
export function makeKey(path, passphrase = '') {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', passphrase, '-C', '', '-f', path]);
  return readFileSync(`${path}.pub`, 'utf8').trim();
}

/** Debian's own sshd on the loopback interface, for the length of the running test. */
export async function startOpenSsh({ authorizedKeys = [], port = 0, options = [] } = {}) {
  const folder = temporaryFolder();
  port ||= await freePort();
  const hostKey = makeKey(join(folder, 'host'));
  writeFileSync(join(folder, 'authorized'), `${authorizedKeys.join('\n')}\n`);
  const config = [
    ...options,
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${folder}/host`,
    `AuthorizedKeysFile ${folder}/authorized`,
    'PidFile none',
    'StrictModes no',
    'PermitRootLogin yes',
    'PermitOpen 127.0.0.1:*',
  ];
  writeFileSync(join(folder, 'config'), `${config.join('\n')}\n`);
  // As root, sshd confines its children to this folder, which only its service would make.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });

  const sshd = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', join(folder, 'config')]);
  const exited = once(sshd, 'exit');
  const stop = () => (sshd.kill(), exited);
  onTestFinished(stop);
  let log = '';
  await new Promise((resolve, reject) => {
    sshd.stderr.on('data', (text) => /Server listening/.test((log += text)) && resolve());
    exited.then(() => reject(new Error(`sshd ended: ${log}`)), reject);
  });
  return { port, hostKey, stop, log: () => log };
}

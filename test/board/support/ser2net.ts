import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '#test/support/free-port';
import { until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

const ACCEPTERS = { tcp: 'tcp', telnet: 'telnet,tcp', rfc2217: 'telnet(rfc2217),tcp' };
/** Debian keeps ser2net where only root's PATH looks. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** A real ser2net in front of a port, on loopback, for the length of the running test. */
export async function startSer2net(path, protocol) {
  if (spawnSync('ser2net', ['-v'], { env }).error)
    throw new Error('This test needs the Debian package ser2net.');
  const port = await freePort();
  const configuration = join(temporaryFolder(), 'ser2net.yaml');
  const lines = [
    'connection: &board',
    `  accepter: ${ACCEPTERS[protocol]},127.0.0.1,${port}`,
    `  connector: serialdev,${path},115200n81,local`,
    '  options:',
    '    chardelay: false',
  ];
  writeFileSync(configuration, `${lines.join('\n')}\n`);
  const server = spawn('ser2net', ['-n', '-u', '-c', configuration], { env, stdio: 'ignore' });
  const exited = once(server, 'exit');
  const stop = () => (server.kill('SIGKILL'), exited);
  onTestFinished(stop);

  // A trial connection would take the port's only place.
  const listener = `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`;
  await until(() => readFileSync('/proc/net/tcp', 'utf8').includes(listener));
  return { address: `${protocol}://127.0.0.1:${port}`, port, stop };
}

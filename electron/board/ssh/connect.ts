import { spawn } from 'node:child_process';
import { Duplex } from 'node:stream';
import ssh2, { type Client } from 'ssh2';
import { UserError } from '#core/base/errors';
import { parseSshHost } from '#core/formats/target';
import type { BoardShell } from '../shell';
import { handshake, type HandshakeOptions, type Hop } from './handshake';
import { localUser, resolveHost, type HostConfig, type NamedHost } from './ssh-config';
import { SshShell } from './ssh-shell';

const BOARD_USER = 'root';
/** Only a ProxyJump that leads back to itself gets this long. */
const MAX_JUMPS = 8;

export type SshOptions = NamedHost & HandshakeOptions;

/**
 * Reaches a board as `ssh` would, through the jump hosts or the ProxyCommand of ~/.ssh/config.
 * @throws UserError. Where the user can answer it, its code is "unknown-host-key",
 * "changed-host-key", "password-needed" or "passphrase-needed".
 */
export async function connectSsh(options: SshOptions): Promise<BoardShell> {
  const route = await routeTo(await resolveHost(options, BOARD_USER));
  const closers: (() => void)[] = [];
  const closeRoute = () => closers.forEach((close) => close());
  try {
    let previous: { client: Client; address: string } | undefined;
    const hopTo = (config: HostConfig): Hop => {
      const address = addressOf(config);
      if (previous) return viaJumpHost(config, address, previous);
      const command = config.proxyCommand;
      return {
        config,
        address,
        ...(command && { openTunnel: () => startProxy(command, closers) }),
      };
    };
    for (const config of route.slice(0, -1)) {
      const [client, hop] = [new ssh2.Client(), hopTo(config)];
      closers.push(() => client.destroy());
      await logInToJumpHost(client, hop, options);
      previous = { client, address: hop.address };
    }

    const [client, hop] = [new ssh2.Client(), hopTo(route.at(-1)!)];
    const shell = new SshShell(client, hop.address);
    await handshake(client, hop, options);
    void shell.closed.then(closeRoute);
    return shell;
  } catch (error) {
    closeRoute();
    throw error;
  }
}

function addressOf({ host, port }: HostConfig): string {
  return `${host.includes(':') ? `[${host}]` : host.toLowerCase()}:${port}`;
}

/** The hosts to log in to, the nearest first. As for `ssh`, only the first jump may have its own. */
async function routeTo(config: HostConfig, depth = 0): Promise<HostConfig[]> {
  if (depth > MAX_JUMPS) {
    throw new UserError(`The ProxyJump of ${config.host} in ~/.ssh/config leads in a circle.`);
  }
  const [first, ...others] = await Promise.all(
    config.jumps.map((jump) => resolveHost(parseSshHost(jump), localUser())),
  );
  return [...(first ? await routeTo(first, depth + 1) : []), ...others, config];
}

/** The password, the named key and the leave to replace a host key are the board's alone. */
async function logInToJumpHost(client: Client, hop: Hop, options: SshOptions): Promise<void> {
  const { password, identityPath, replaceHostKey, ...shared } = options;
  await handshake(client, hop, shared).catch((error: unknown) => {
    if (!(error instanceof UserError && error.code === 'password-needed')) throw error;
    throw new UserError(
      `The jump host ${hop.address} refused every key for ${hop.config.user}, and is never sent a ` +
        'password. Add its key to your agent, or give it an IdentityFile in ~/.ssh/config.',
    );
  });
}

function viaJumpHost(config: HostConfig, own: string, jump: { client: Client; address: string }) {
  // Two labs may give their boards the same private address.
  const address = `${own} via ${jump.address}`;
  const openTunnel = () =>
    new Promise<Duplex>((resolve, reject) => {
      jump.client.forwardOut('127.0.0.1', 0, config.host, config.port, (error, channel) => {
        if (!error) return resolve(channel);
        reject(
          new UserError(`The jump host ${jump.address} cannot reach ${own}: ${error.message}.`),
        );
      });
    });
  return { config, address, openTunnel };
}

function startProxy(command: string, closers: (() => void)[]): Promise<Duplex> {
  const proxy = spawn(command, { shell: true, stdio: ['pipe', 'pipe', 'inherit'] });
  closers.push(() => proxy.kill());
  const stream = Duplex.from({ readable: proxy.stdout, writable: proxy.stdin });
  proxy.once('error', (error) => stream.destroy(error));
  return Promise.resolve(stream);
}

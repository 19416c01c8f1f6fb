import type { Duplex } from 'node:stream';
import type { AuthHandlerMiddleware, Client } from 'ssh2';
import { algorithmsFor } from './algorithms';
import { explainConnectError, type SshError } from './connect-errors';
import { HostTrust, type TrustOptions } from './host-trust';
import { describeHostKey, type HostKey } from './known-hosts';
import { Login, type Credentials } from './login';
import type { HostConfig } from './ssh-config';

/** A slow board's first key exchange can take this long. */
const CONNECT_DEADLINE_MS = 30_000;
const KEEP_ALIVE_MS = 2000;
/** A board that is deep in reclaim may be silent for several seconds and still come back. */
const MISSED_KEEP_ALIVES = 7;

/** OpenSSH's and Dropbear's words when a client has used up its tries. */
const TOO_MANY_TRIES = /too many authentication failures|max auth tries/i;

export interface HandshakeOptions extends Credentials, TrustOptions {
  signal?: AbortSignal;
  connectDeadlineMs?: number;
  keepAliveMs?: number;
}

/** One machine on the way to a board, or the board itself. */
export interface Hop {
  config: HostConfig;
  /** Names it in messages and in our file of host keys: "origen:22". */
  address: string;
  /** Opens a stream to it, where it is not reached directly. */
  openTunnel?: () => Promise<Duplex>;
}

/** Connects the client, checks the host's key and logs in. A client that fails is destroyed. */
export async function handshake(
  client: Client,
  hop: Hop,
  options: HandshakeOptions,
): Promise<void> {
  const { config, address } = hop;
  const { signal } = options;
  const trust = await HostTrust.load(address, config, options);
  const login = await Login.prepare(config, options);
  signal?.throwIfAborted();
  let presented: HostKey | undefined;
  let provenKey: HostKey | undefined;
  let onAbort = () => {};

  const ready = new Promise<void>((resolve, reject) => {
    onAbort = () => reject(signal?.reason as Error);
    client.on('ready', resolve);
    client.on('handshake', () => (provenKey = presented));
    client.on('close', () => {
      reject(explainConnectError(new Error('it closed the connection'), address));
    });
    client.on('error', (error: SshError) => {
      // An agent that has gone away only means that the next method is tried.
      if (error.level === 'agent') return;
      const hungUp = TOO_MANY_TRIES.test(error.message);
      const refused = hungUp || error.level === 'client-authentication';
      reject(refused ? login.refusal(address, hungUp) : explainConnectError(error, address));
    });
    const authHandler: AuthHandlerMiddleware = (offered, _partial, next) =>
      next(login.next(offered) as Parameters<typeof next>[0]);
    function hostVerifier(blob: Buffer): boolean {
      const key = describeHostKey(blob);
      // Keys are exchanged again during a long connection, and must then stay the same.
      if (presented) return key.fingerprint === presented.fingerprint;
      presented = key;
      const objection = trust.objectionTo(key);
      if (objection) reject(objection);
      return !objection;
    }
    function connect(sock?: Duplex): void {
      signal?.throwIfAborted();
      client.connect({
        sock,
        host: config.host,
        port: config.port,
        username: config.user,
        algorithms: algorithmsFor(trust.knownTypes),
        readyTimeout: options.connectDeadlineMs ?? CONNECT_DEADLINE_MS,
        keepaliveInterval: options.keepAliveMs ?? KEEP_ALIVE_MS,
        keepaliveCountMax: MISSED_KEEP_ALIVES,
        authHandler,
        hostVerifier,
      });
    }
    Promise.resolve(hop.openTunnel?.()).then(connect).catch(reject);
  });

  signal?.addEventListener('abort', onAbort);
  try {
    await ready;
    // Each step is a small request that awaits its answer.
    client.setNoDelay(true);
  } catch (error) {
    client.destroy();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    // As with ssh, a key that was trusted stays so though the login fails.
    if (provenKey) await trust.remember(provenKey);
  }
}

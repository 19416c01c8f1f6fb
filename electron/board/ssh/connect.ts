import ssh2, { type AuthHandlerMiddleware, type ClientErrorExtensions } from 'ssh2';
import { messageOf, UserError } from '#core/base/errors';
import { errorCode } from '../../files/file-errors';
import type { BoardShell } from '../shell';
import { algorithmsFor } from './algorithms';
import { describeHostKey, readKnownHosts, rememberHostKey, type HostKey } from './known-hosts';
import { Login, type Credentials } from './login';
import { SshShell } from './ssh-shell';

/** A slow board's first key exchange can take this long. */
const CONNECT_DEADLINE_MS = 30_000;
const KEEP_ALIVE_MS = 2000;
/** A board that is deep in reclaim may be silent for several seconds and still come back. */
const MISSED_KEEP_ALIVES = 7;

export interface SshOptions extends Credentials {
  host: string;
  port: number;
  knownHostsPath: string;
  /** Trusts a key that was never seen, but not one that has changed. */
  acceptNewHostKey?: boolean;
  /** Trusts a key that has changed, as a reflashed board's does. */
  replaceHostKey?: boolean;
  /** Hears of what went wrong without stopping the connection. */
  onWarning?: (message: string) => void;
  signal?: AbortSignal;
  connectDeadlineMs?: number;
  keepAliveMs?: number;
}

type SshError = Error & ClientErrorExtensions;

/**
 * @throws UserError. Where the user can answer it, its code is "unknown-host-key",
 * "changed-host-key", "password-needed" or "passphrase-needed".
 */
export async function connectSsh(options: SshOptions): Promise<BoardShell> {
  const { host, port, signal, knownHostsPath } = options;
  const address = `${host.includes(':') ? `[${host}]` : host.toLowerCase()}:${port}`;
  const known = (await readKnownHosts(knownHostsPath))[address];
  const login = await Login.prepare(options);
  signal?.throwIfAborted();

  const client = new ssh2.Client();
  const shell = new SshShell(client, address);
  let presented: HostKey | undefined;
  let onAbort = () => {};

  const ready = new Promise<void>((resolve, reject) => {
    onAbort = () => reject(signal?.reason as Error);
    client.on('ready', resolve);
    client.on('close', () => reject(explain(new Error('it closed the connection'), address)));
    client.on('error', (error: SshError) => {
      // An agent that has gone away only means that the next method is tried.
      if (error.level === 'agent') return;
      const refused = error.level === 'client-authentication';
      reject(refused ? login.refusal(address) : explain(error, address));
    });
    const authHandler: AuthHandlerMiddleware = (offered, _partial, next) =>
      next(login.next(offered) as Parameters<typeof next>[0]);
    client.connect({
      host,
      port,
      username: options.user,
      algorithms: algorithmsFor(known?.type),
      readyTimeout: options.connectDeadlineMs ?? CONNECT_DEADLINE_MS,
      keepaliveInterval: options.keepAliveMs ?? KEEP_ALIVE_MS,
      keepaliveCountMax: MISSED_KEEP_ALIVES,
      authHandler,
      hostVerifier: (blob: Buffer) => {
        const key = describeHostKey(blob);
        // Keys are exchanged again during a long connection, and must then stay the same.
        if (presented) return key.fingerprint === presented.fingerprint;
        presented = key;
        const objection = objectToHostKey(key, known, address, options);
        if (objection) reject(objection);
        return !objection;
      },
    });
  });

  signal?.addEventListener('abort', onAbort);
  try {
    await ready;
    if (presented && presented.fingerprint !== known?.fingerprint) {
      await rememberHostKey(knownHostsPath, address, presented).catch((error: unknown) => {
        options.onWarning?.(
          `${messageOf(error)} The host key of ${address} is trusted for this connection only.`,
        );
      });
    }
  } catch (error) {
    client.destroy();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
  // Each step is a small request that awaits its answer.
  client.setNoDelay(true);
  return shell;
}

function objectToHostKey(
  key: HostKey,
  known: HostKey | undefined,
  address: string,
  { acceptNewHostKey, replaceHostKey, knownHostsPath }: SshOptions,
): UserError | null {
  if (replaceHostKey || key.fingerprint === known?.fingerprint) return null;
  if (known) {
    return new UserError(
      `The host key of ${address} has changed: it is now ${key.type} ${key.fingerprint}, and was ` +
        `${known.fingerprint}. Another machine may have its address. If the board was reflashed, ` +
        `trust the new key, or remove its entry from ${knownHostsPath}.`,
      'changed-host-key',
    );
  }
  if (acceptNewHostKey) return null;
  return new UserError(
    `${address} has not been seen before. Its host key is ${key.type} ${key.fingerprint}. ` +
      "If that is your board's, trust it (--accept-new-host-key).",
    'unknown-host-key',
  );
}

const NO_ROUTE = "there is no route to it; check the board's cable and address";
const NO_SUCH_NAME = 'no such name is known; check it, or give the IP address';
const NO_ANSWER = 'it did not answer in time; check that the board is up and on the network';
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there; check the port, and start dropbear or sshd on the board',
  ECONNRESET: 'it closed the connection; the board may still be booting',
  EHOSTUNREACH: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  ENOTFOUND: NO_SUCH_NAME,
  EAI_AGAIN: NO_SUCH_NAME,
  ETIMEDOUT: NO_ANSWER,
  'client-timeout': NO_ANSWER,
};

function explain(error: SshError, address: string): UserError {
  const cause = CAUSES[errorCode(error) ?? error.level ?? ''] ?? error.message;
  const remedy = /no matching/i.test(cause)
    ? '. Its ssh server may be older than Dropbear 0.53; update it, or use the serial console'
    : '';
  return new UserError(`Cannot connect to ${address}: ${cause}${remedy}.`);
}

import { messageOf, UserError } from '#core/base/errors';
import { readKnownHosts, rememberHostKey, type HostKey } from './known-hosts';
import { openSshKeysOf, type OpenSshHostKey } from './openssh-known-hosts';
import type { HostConfig } from './ssh-config';

export interface TrustOptions {
  knownHostsPath: string;
  /** Trusts a key that was never seen, but not one that has changed. */
  acceptNewHostKey?: boolean;
  /** Trusts a key that has changed, as a reflashed board's does. */
  replaceHostKey?: boolean;
  /** Trusts the one key that the user was shown, whether it is new or has changed. */
  trustFingerprint?: string;
  /** Hears of what went wrong without stopping the connection. */
  onWarning?: (message: string) => void;
}

/** What is known of one host's key, from our own file and from OpenSSH's. */
export class HostTrust {
  private constructor(
    private readonly address: string,
    private readonly options: TrustOptions,
    private readonly own: HostKey | undefined,
    private readonly openSsh: OpenSshHostKey[],
  ) {}

  static async load(address: string, config: HostConfig, options: TrustOptions) {
    const own = (await readKnownHosts(options.knownHostsPath))[address];
    const withConfig = {
      ...options,
      acceptNewHostKey: options.acceptNewHostKey || config.trusts !== 'known',
      replaceHostKey: options.replaceHostKey || config.trusts === 'any',
    };
    return new HostTrust(address, withConfig, own, await openSshKeysOf(config));
  }

  /** To be asked for first, so that a board which gains a key does not look changed. */
  get knownTypes(): string[] {
    if (this.own) return [this.own.type];
    return this.openSsh.filter(({ isRevoked }) => !isRevoked).map(({ type }) => type);
  }

  /** Null if the key is trusted. */
  objectionTo(key: HostKey): UserError | null {
    const { address, options } = this;
    const named = `${key.type} ${key.fingerprint}`;
    const same = this.openSsh.filter(({ fingerprint }) => fingerprint === key.fingerprint);
    const revoked = same.find(({ isRevoked }) => isRevoked);
    if (revoked) {
      return new UserError(`The host key of ${address}, ${named}, is revoked in ${revoked.place}.`);
    }
    const trusted = [this.own?.fingerprint, options.trustFingerprint];
    if (same.length || trusted.includes(key.fingerprint) || options.replaceHostKey) return null;

    const earlier = this.own
      ? { ...this.own, place: options.knownHostsPath }
      : this.openSsh.find(({ isRevoked }) => !isRevoked);
    if (earlier) {
      return new UserError(
        `The host key of ${address} has changed: it is now ${named}, and was ` +
          `${earlier.fingerprint} in ${earlier.place}. Another machine may have its address. ` +
          'If the board was reflashed, trust the new key.',
        'changed-host-key',
        { flag: '--replace-host-key', fingerprint: key.fingerprint },
      );
    }
    if (options.acceptNewHostKey) return null;
    return new UserError(
      `${address} has not been seen before. Its host key is ${named}. ` +
        "If that is your board's, trust it.",
      'unknown-host-key',
      { flag: '--accept-new-host-key', fingerprint: key.fingerprint },
    );
  }

  /** A key that OpenSSH vouches for is not copied, so that the user keeps it in one place. */
  async remember(key: HostKey): Promise<void> {
    const known = [this.own, ...this.openSsh].map((one) => one?.fingerprint);
    if (known.includes(key.fingerprint)) return;
    await rememberHostKey(this.options.knownHostsPath, this.address, key).catch(
      (error: unknown) => {
        this.options.onWarning?.(
          `${messageOf(error)} The host key of ${this.address} is trusted for this connection only.`,
        );
      },
    );
  }
}

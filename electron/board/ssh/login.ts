import { homedir } from 'node:os';
import { join } from 'node:path';
import type { AnyAuthMethod, AuthenticationType } from 'ssh2';
import { UserError } from '#core/base/errors';
import { expandHome } from '../../files/expand-home';
import { HAS_FULL_CRYPTO } from './algorithms';
import { LockedKey, readPrivateKey } from './private-keys';
import type { HostConfig } from './ssh-config';

const DEFAULT_KEY_NAMES = [
  'id_ed25519',
  'id_ecdsa',
  'id_rsa',
  ...(HAS_FULL_CRYPTO ? ['id_dsa'] : []),
];
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';
const PASSWORD_METHODS: AuthenticationType[] = ['password', 'keyboard-interactive'];

export interface Credentials {
  /** Without it, the keys of ~/.ssh/config or else the usual ones are tried. An agent always is. */
  identityPath?: string;
  password?: string;
  /** Empty when the user has been asked for it, and would rather give the password. */
  passphrase?: string;
}

/** The ways of logging in that are left to try, and the reason to give once none is. */
export class Login {
  private readonly attempts: AnyAuthMethod[] = [];
  private readonly lockedKeys: LockedKey[] = [];
  private offered: AuthenticationType[] | null = null;

  private constructor(
    private readonly username: string,
    private readonly credentials: Credentials,
  ) {}

  static async prepare(config: HostConfig, credentials: Credentials): Promise<Login> {
    const { identityPath, password } = credentials;
    const { user: username, identityPaths } = config;
    const login = new Login(username, credentials);
    // A board with a blank root password lets us in with nothing.
    login.attempts.push({ type: 'none', username });
    // What the user has named or given goes first, since a server allows only a few tries.
    if (identityPath) await login.addKey(expandHome(identityPath));
    await login.addKeysThatExist(identityPaths);
    if (password !== undefined) login.addPassword(password);
    const agent =
      config.agent ?? process.env.SSH_AUTH_SOCK ?? (process.platform === 'win32' && WINDOWS_AGENT);
    if (agent) login.attempts.push({ type: 'agent', username, agent });
    if (!identityPath && !identityPaths.length) {
      await login.addKeysThatExist(DEFAULT_KEY_NAMES.map((name) => join(homedir(), '.ssh', name)));
    }
    return login;
  }

  /** @param offered What the server accepts; null before it has said. */
  next(offered: AuthenticationType[] | null): AnyAuthMethod | false {
    this.offered = offered ?? this.offered;
    for (let attempt; (attempt = this.attempts.shift());) {
      const method = attempt.type === 'agent' ? 'publickey' : attempt.type;
      if (!this.offered || this.offered.includes(method)) return attempt;
    }
    return false;
  }

  /** @param hungUp The server ended the connection after its limit of tries. */
  refusal(address: string, hungUp: boolean): UserError {
    const { username } = this;
    const { identityPath, password, passphrase } = this.credentials;
    const takesPassword = this.offered?.some((method) => PASSWORD_METHODS.includes(method));
    const locked = this.lockedKeys.find(({ isWanted }) => isWanted);
    if (locked && !(passphrase === '' && takesPassword)) {
      const cause = passphrase ? 'The passphrase does not unlock' : 'A passphrase is needed for';
      const other = takesPassword ? ' Leave it empty to log in with the password.' : '';
      return new UserError(`${cause} the key ${locked.path}.${other}`, 'passphrase-needed', {
        takesPassword,
      });
    }

    const keys = identityPath ? `the key ${identityPath}` : 'every key in ~/.ssh and the agent';
    const keyRemedy = "name a key whose public half is in the board's ~/.ssh/authorized_keys";
    const refused = hungUp
      ? `${address} hung up after its limit of tries for ${username}, before every key was offered`
      : `${address} refused ${password !== undefined && takesPassword ? 'the password' : keys} for ${username}`;
    const details = { flag: '--identity' };
    return takesPassword
      ? new UserError(`${refused}. Give the password, or ${keyRemedy}.`, 'password-needed', details)
      : new UserError(`${refused}, and takes no password; ${keyRemedy}.`, undefined, details);
  }

  /** As for `ssh`, a key that is missing or unusable is no error unless it was named just now. */
  private async addKeysThatExist(paths: string[]): Promise<void> {
    for (const path of paths) await this.addKey(path).catch(() => undefined);
  }

  private async addKey(path: string): Promise<void> {
    const { username } = this;
    const key = await readPrivateKey(path, this.credentials.passphrase || undefined);
    if (key instanceof LockedKey) {
      this.lockedKeys.push(key);
      this.attempts.push({ type: 'agent', username, agent: key });
    } else {
      this.attempts.push({ type: 'publickey', username, key });
    }
  }

  private addPassword(password: string): void {
    const { username } = this;
    this.attempts.push(
      { type: 'password', username, password },
      {
        type: 'keyboard-interactive',
        username,
        // A prompt that would be echoed is not asking for a password.
        prompt: (_name, _instructions, _language, prompts, finish) =>
          finish(prompts.map((prompt) => (prompt.echo ? '' : password))),
      },
    );
  }
}

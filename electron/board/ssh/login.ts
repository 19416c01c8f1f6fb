import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import ssh2, { type AnyAuthMethod, type AuthenticationType } from 'ssh2';
import { UserError } from '#core/base/errors';
import { fileError } from '../../files/file-errors';

const DEFAULT_KEY_NAMES = ['id_ed25519', 'id_ecdsa', 'id_rsa', 'id_dsa'];
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';
const PASSWORD_METHODS: AuthenticationType[] = ['password', 'keyboard-interactive'];

export interface Credentials {
  user: string;
  /** Without it, the usual keys in ~/.ssh are tried. A running agent is always asked. */
  identityPath?: string;
  password?: string;
  passphrase?: string;
}

/** The ways of logging in that are left to try, and the reason to give once none is. */
export class Login {
  private readonly attempts: AnyAuthMethod[] = [];
  private lockedKeyPath: string | undefined;
  private offered: AuthenticationType[] | null = null;

  private constructor(private readonly credentials: Credentials) {}

  static async prepare(credentials: Credentials): Promise<Login> {
    const { user: username, identityPath, password } = credentials;
    const login = new Login(credentials);
    // A board with a blank root password lets us in with nothing.
    login.attempts.push({ type: 'none', username });
    if (identityPath) await login.addKey(expandHome(identityPath));
    // What the user gave goes first, since a server allows only a few tries.
    if (password !== undefined) login.addPassword(password);
    const agent = process.env.SSH_AUTH_SOCK ?? (process.platform === 'win32' && WINDOWS_AGENT);
    if (agent) login.attempts.push({ type: 'agent', username, agent });
    for (const name of identityPath ? [] : DEFAULT_KEY_NAMES) {
      // The user did not name these, so one that is missing or unusable is no error.
      await login.addKey(join(homedir(), '.ssh', name)).catch(() => undefined);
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

  refusal(address: string): UserError {
    const { user, identityPath, password, passphrase } = this.credentials;
    const takesPassword = this.offered?.some((method) => PASSWORD_METHODS.includes(method));
    if (this.lockedKeyPath && (identityPath || !takesPassword)) {
      const cause = passphrase ? 'The passphrase does not unlock' : 'A passphrase is needed for';
      return new UserError(`${cause} the key ${this.lockedKeyPath}.`, 'passphrase-needed');
    }
    const keys = identityPath ? `the key ${identityPath}` : 'every key in ~/.ssh and the agent';
    const keyRemedy = "name a key whose public half is in the board's ~/.ssh/authorized_keys";
    if (!takesPassword) {
      return new UserError(
        `${address} refused ${keys} for ${user}, and takes no password; ${keyRemedy}.`,
      );
    }
    const refused = password === undefined ? keys : 'the password';
    return new UserError(
      `${address} refused ${refused} for ${user}. Give the password, or ${keyRemedy}.`,
      'password-needed',
    );
  }

  private async addKey(path: string): Promise<void> {
    const content = await readFile(path).catch((error: unknown) => {
      throw fileError('read', path, error);
    });
    const key = ssh2.utils.parseKey(content, this.credentials.passphrase);
    if (key instanceof Error && /passphrase/i.test(key.message)) {
      this.lockedKeyPath ??= path;
    } else if (key instanceof Error || !key.isPrivateKey()) {
      throw new UserError(
        `${path} is not a private key in OpenSSH's format. Name the file without ".pub", ` +
          'or convert the key with ssh-keygen -p or dropbearconvert.',
      );
    } else {
      this.attempts.push({ type: 'publickey', username: this.credentials.user, key });
    }
  }

  private addPassword(password: string): void {
    const username = this.credentials.user;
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

function expandHome(path: string): string {
  return /^~[/\\]/.test(path) ? join(homedir(), path.slice(1)) : path;
}

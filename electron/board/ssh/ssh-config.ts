import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { homedir, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, UserError } from '#core/base/errors';
import { expandHome } from '../../files/expand-home';
import { errorCode } from '../../files/file-errors';

const SSH_PORT = 22;
/** `Match exec` runs the user's own commands, which may hang. */
const RESOLVE_DEADLINE_MS = 10_000;

/** A host as the user names it. What is left out comes from ~/.ssh/config. */
export interface NamedHost {
  host: string;
  port?: number;
  user?: string;
}

/** What `ssh` would use for a host. */
export interface HostConfig extends Required<NamedHost> {
  /** The keys that the configuration names, in its order. */
  identityPaths: string[];
  agent?: string;
  knownHostsPaths: string[];
  hostKeyAlias?: string;
  /** `any` is for those who have turned the check off and keep no keys, as boards get reflashed. */
  trusts: 'known' | 'new' | 'any';
  /** As written in ProxyJump, the nearest first. */
  jumps: string[];
  proxyCommand?: string;
}

export function localUser(): string {
  return userInfo().username;
}

/**
 * Asks OpenSSH itself, so that Include, Match and patterns mean exactly what they do to `ssh`.
 * The first value of an option wins, so our defaults follow the user's file in a file of our own.
 */
async function askOpenSsh(named: NamedHost, configPath: string, defaults: string[]) {
  const folder = await mkdtemp(join(tmpdir(), 'origen-bench-ssh-'));
  try {
    const wrapper = join(folder, 'config');
    await writeFile(wrapper, [`Include "${configPath}"`, 'Host *', ...defaults, ''].join('\n'));
    const user = named.user === undefined ? [] : ['-l', named.user];
    const port = named.port === undefined ? [] : ['-p', String(named.port)];
    const words = ['-G', '-F', wrapper, ...user, ...port, '--', named.host];
    const { stdout } = await promisify(execFile)('ssh', words, { timeout: RESOLVE_DEADLINE_MS });
    return stdout;
  } catch (error) {
    // Without an ssh client, the file is nobody's habit.
    if (errorCode(error) === 'ENOENT') return null;
    const cause = (error as { stderr?: string }).stderr?.trim() || messageOf(error);
    throw new UserError(`ssh cannot use ${configPath} for ${named.host}: ${cause}`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** `ssh -G` leaves tokens such as %h in paths and commands. */
function expandTokens(text: string, alias: string, { host, port, user }: Required<NamedHost>) {
  const values: Record<string, () => string> = {
    '%': () => '%',
    d: homedir,
    h: () => host,
    n: () => alias,
    p: () => String(port),
    r: () => user,
    u: localUser,
  };
  return text.replace(/%(.)/g, (token, letter: string) => values[letter]?.() ?? token);
}

/** @param defaultUser For a host to which neither the target nor the configuration gives one. */
export async function resolveHost(named: NamedHost, defaultUser: string): Promise<HostConfig> {
  const configPath = join(homedir(), '.ssh', 'config');
  const knownHostsPath = join(homedir(), '.ssh', 'known_hosts');
  // With an IdentityFile of ours, ssh lists only those that the user has named, and not its defaults.
  const defaults = [
    `User "${defaultUser}"`,
    `UserKnownHostsFile "${knownHostsPath}"`,
    'IdentityFile none',
  ];
  const listing = existsSync(configPath) ? await askOpenSsh(named, configPath, defaults) : null;

  const all = (name: string) =>
    [...(listing ?? '').matchAll(new RegExp(`^${name} (.+?)\\r?$`, 'gm'))]
      .map(([, value = '']) => value)
      .filter((value) => value !== 'none');
  const first = (name: string) => all(name)[0];
  const resolved = {
    host: first('hostname') ?? named.host,
    port: Number(first('port') ?? named.port ?? SSH_PORT),
    user: first('user') ?? named.user ?? defaultUser,
  };
  const pathOf = (text: string) => expandHome(expandTokens(text, named.host, resolved));

  const files = listing === null ? knownHostsPath : (first('userknownhostsfile') ?? '/dev/null');
  const strictness = first('stricthostkeychecking');
  const keepsNoKeys = strictness === 'false' && files === '/dev/null';
  const proxyCommand = first('proxycommand');
  if (proxyCommand && /[^\w.:%@-]|^-/.test(named.host + (named.user ?? ''))) {
    throw new UserError(`"${named.host}" or its user cannot safely be put into your ProxyCommand.`);
  }
  const agent = first('identityagent')?.replace(/^\$?SSH_AUTH_SOCK$/, '');
  return {
    ...resolved,
    identityPaths: all('identityfile').map(pathOf),
    agent: agent ? pathOf(agent) : undefined,
    // The listing does not quote a path that holds a space.
    knownHostsPaths: (existsSync(files) ? [files] : files.split(' ')).map(pathOf),
    hostKeyAlias: first('hostkeyalias'),
    trusts: keepsNoKeys ? 'any' : /^(false|accept-new)$/.test(strictness ?? '') ? 'new' : 'known',
    jumps: first('proxyjump')?.split(',') ?? [],
    proxyCommand: proxyCommand && expandTokens(proxyCommand, named.host, resolved),
  };
}

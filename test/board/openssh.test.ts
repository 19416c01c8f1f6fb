import { execFileSync, spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { connectSsh } from '#electron/board/ssh/connect';
import { runCli } from '#test/support/cli';
import { freePort } from '#test/support/free-port';
import { temporaryFolder } from '#test/support/temporary-folder';
import { makeKey, startOpenSsh, USER } from './support/openssh';

let home;
const inSsh = (name) => join(home, '.ssh', name);
const write = (name, lines) => writeFileSync(inSsh(name), `${lines.join('\n')}\n`, { mode: 0o600 });

beforeEach(() => {
  home = temporaryFolder();
  mkdirSync(join(home, '.ssh'));
  vi.stubEnv('HOME', home);
  vi.stubEnv('SSH_AUTH_SOCK', '');
  return () => vi.unstubAllEnvs();
});

/** The port of the server that a command really runs on. */
async function portReached(options) {
  const shell = await connectSsh({ knownHostsPath: join(home, 'known.json'), ...options });
  const { output } = await shell.run('echo $SSH_CONNECTION');
  await shell.close();
  return Number(output.split(' ')[3]);
}

const directly = ({ port }) => ({ host: '127.0.0.1', port, user: USER });
const entryFor = ({ port, hostKey }) => `[127.0.0.1]:${port} ${hostKey}`;
const hostBlock = (name, { port }, ...lines) => [
  `Host ${name}`,
  'HostName 127.0.0.1',
  `Port ${port}`,
  `User ${USER}`,
  ...lines,
];

describe('~/.ssh/config', () => {
  test('gives an alias its host, port, user and key, and a target overrides it', async () => {
    const board = await startOpenSsh({ authorizedKeys: [makeKey(inSsh(`${USER}-lab`))] });
    write('boards', hostBlock('origen', board, 'IdentityFile ~/.ssh/%r-lab'));
    write('config', [`Include ${inSsh('boards')}`]);
    expect(await portReached({ host: 'origen', acceptNewHostKey: true })).toBe(board.port);
    await expect(portReached({ host: 'origen', user: 'nobody' })).rejects.toThrow('for nobody');
    await expect(portReached({ host: 'origen', port: await freePort() })).rejects.toThrow(
      'nothing listens there',
    );
  });

  test('leaves root as the user where it names none', async () => {
    const { port } = await startOpenSsh();
    write('config', ['Host origen', 'HostName 127.0.0.1', `Port ${port}`]);
    await expect(portReached({ host: 'origen', acceptNewHostKey: true })).rejects.toThrow(
      'for root',
    );
  });

  test('leads through jump hosts, each of whose keys is shown before it is trusted', async () => {
    const authorizedKeys = [makeKey(inSsh('id_ed25519'))];
    const start = () => startOpenSsh({ authorizedKeys });
    const [gate, lab, board] = [await start(), await start(), await start()];
    write('config', [
      ...hostBlock('origen', board, 'ProxyJump lab'),
      ...hostBlock('lab', lab, `ProxyJump ${USER}@127.0.0.1:${gate.port}`),
    ]);
    let trustFingerprint;
    for (const { port } of [gate, lab, board]) {
      const refusal = await portReached({ host: 'origen', trustFingerprint }).catch((e) => e);
      expect(refusal.code).toBe('unknown-host-key');
      expect(refusal.message).toMatch(new RegExp(`^127.0.0.1:${port} `));
      [trustFingerprint] = /SHA256:[\w+/]+/.exec(refusal.message);
    }
    expect(await portReached({ host: 'origen', trustFingerprint })).toBe(board.port);
    await board.stop();
    await expect(portReached({ host: 'origen' })).rejects.toThrow(/jump host .* cannot reach/);
  });

  test("never sends a jump host the board's password", async () => {
    const [gate, board] = [await startOpenSsh(), await startOpenSsh()];
    write('config', [...hostBlock('origen', board, 'ProxyJump gate'), ...hostBlock('gate', gate)]);
    const options = { host: 'origen', password: 'secret', acceptNewHostKey: true };
    await expect(portReached(options)).rejects.toThrow('is never sent a password');
    expect(gate.log()).not.toContain('Failed password');
  });

  test('may name a ProxyCommand', async () => {
    const board = await startOpenSsh({ authorizedKeys: [makeKey(inSsh('id_ed25519'))] });
    const relay = `process.stdin.pipe(net.connect(%p, '%h')).pipe(process.stdout)`;
    write('config', hostBlock('origen', board, `ProxyCommand ${process.execPath} -e "${relay}"`));
    expect(await portReached({ host: 'origen', acceptNewHostKey: true })).toBe(board.port);
  });

  test.each([
    [['Host origen', 'Prot 22'], /config: line 2: Bad configuration option/],
    [['Host origen', 'ProxyJump lab', 'Host lab', 'ProxyJump origen'], /leads in a circle/],
  ])('%j is refused with its cause', async (lines, cause) => {
    write('config', lines);
    await expect(portReached({ host: 'origen' })).rejects.toThrow(cause);
  });
});

describe('host keys', () => {
  const startBoard = () => startOpenSsh({ authorizedKeys: [makeKey(inSsh('id_ed25519'))] });

  test('one in ~/.ssh/known_hosts is trusted, hashed or not, unless it is revoked', async () => {
    const board = await startBoard();
    write('known_hosts', ['# boards', 'other ssh-rsa damaged', entryFor(board)]);
    expect(await portReached(directly(board))).toBe(board.port);
    write('known_hosts', [entryFor(board)]);
    execFileSync('ssh-keygen', ['-H', '-f', inSsh('known_hosts')], { stdio: 'ignore' });
    expect(await portReached(directly(board))).toBe(board.port);
    expect(existsSync(join(home, 'known.json'))).toBe(false);

    write('known_hosts', [entryFor(board), `@revoked * ${board.hostKey}`]);
    await expect(portReached({ ...directly(board), replaceHostKey: true })).rejects.toThrow(
      /revoked in .*known_hosts:2/,
    );
  });

  test("a reflashed board's is refused in a shell, until --replace-host-key", async () => {
    const board = await startBoard();
    write('known_hosts', [entryFor({ ...board, hostKey: makeKey(inSsh('before')) })]);
    const dataFolder = temporaryFolder();
    const target = `ssh://${USER}@127.0.0.1:${board.port}`;
    const doctor = (...flags) =>
      runCli(['doctor', '--target', target, '--json', ...flags], { home: dataFolder });

    expect((await doctor('--accept-new-host-key')).json.error).toMatch(
      /has changed.*known_hosts:1.*--replace-host-key/,
    );
    expect((await doctor('--replace-host-key')).json.error).toBeUndefined();
    expect((await doctor()).json.error).toBeUndefined();
  });

  test('none is checked for a host whose configuration turns that off', async () => {
    const board = await startBoard();
    const unchecked = ['StrictHostKeyChecking no', 'UserKnownHostsFile /dev/null'];
    write('known_hosts', [entryFor({ ...board, hostKey: makeKey(inSsh('before')) })]);
    write('config', hostBlock('origen', board, ...unchecked));
    expect(await portReached({ host: 'origen' })).toBe(board.port);
  });
});

describe('logging in', () => {
  const login = (board, options) =>
    portReached({ ...directly(board), acceptNewHostKey: true, ...options });

  test("a default key's passphrase is asked for, if the server would take that key", async () => {
    const authorizedKeys = [makeKey(inSsh('id_ed25519'), 'phrase')];
    const board = await startOpenSsh({ authorizedKeys });
    await expect(login(board)).rejects.toMatchObject({ code: 'passphrase-needed' });
    await expect(login(board, { passphrase: '' })).rejects.toMatchObject({
      code: 'password-needed',
    });
    expect(await login(board, { passphrase: 'phrase' })).toBe(board.port);
    await expect(login(await startOpenSsh())).rejects.toMatchObject({ code: 'password-needed' });
  });

  test("an agent's keys that use up the server's tries lead to the password or --identity", async () => {
    const board = await startOpenSsh({ authorizedKeys: [makeKey(inSsh('board'))] });
    const agent = spawn('ssh-agent', ['-D', '-a', inSsh('agent')]);
    onTestFinished(() => void agent.kill());
    await once(agent.stdout, 'data');
    vi.stubEnv('SSH_AUTH_SOCK', inSsh('agent'));
    for (let index = 0; index < 7; index++) {
      makeKey(inSsh(`other${index}`));
      execFileSync('ssh-add', ['-q', inSsh(`other${index}`)]);
    }
    await expect(login(board)).rejects.toMatchObject({
      code: 'password-needed',
      message: expect.stringMatching(/limit of tries.*name a key/),
      details: { flag: '--identity' },
    });
    expect(await login(board, { identityPath: inSsh('board') })).toBe(board.port);
  });

  test('by a PKCS#8 key, to a server that has only CBC ciphers', async () => {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
    write('board', [privateKey.export({ type: 'pkcs8', format: 'pem' })]);
    const authorizedKeys = [execFileSync('ssh-keygen', ['-y', '-f', inSsh('board')]).toString()];
    const board = await startOpenSsh({ authorizedKeys, options: ['Ciphers aes128-cbc'] });
    expect(await login(board, { identityPath: inSsh('board') })).toBe(board.port);
  });
});

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import ssh2 from 'ssh2';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '#test/support/free-port';
import { DROPBEAR_2012, makePrivateKey, startSshServer } from '#test/support/ssh-server';

async function expectToWork(connecting) {
  const shell = await connecting;
  expect(await shell.run('echo in')).toEqual({ exitCode: 0, output: 'in\n' });
  await shell.close();
  expect(await shell.closed).toBeNull();
}

describe('host keys', () => {
  test('an unknown key is shown, and trusted only when the user says so', async () => {
    const server = await startSshServer();
    await expect(server.connect({ acceptNewHostKey: false })).rejects.toMatchObject({
      code: 'unknown-host-key',
      message: expect.stringMatching(/SHA256:[\w+/]{43}\./),
    });
    expect(server.attempts).toEqual([]);
    expect(existsSync(server.knownHostsPath)).toBe(false);

    await expectToWork(server.connect());
    await expectToWork(server.connect({ acceptNewHostKey: false }));
    expect(JSON.parse(readFileSync(server.knownHostsPath, 'utf8')).version).toBe(1);
  });

  test('a changed key is refused before any password is sent, until it is replaced', async () => {
    const server = await startSshServer();
    const old = { type: 'ssh-rsa', fingerprint: 'SHA256:old' };
    const hosts = { [`127.0.0.1:${server.port}`]: old, 'other:22': old };
    writeFileSync(server.knownHostsPath, JSON.stringify({ version: 1, hosts }));
    await expect(server.connect({ password: 'secret' })).rejects.toMatchObject({
      code: 'changed-host-key',
      message: expect.stringContaining('SHA256:old'),
    });
    expect(server.attempts).toEqual([]);

    await expectToWork(server.connect({ replaceHostKey: true }));
    await expectToWork(server.connect({ acceptNewHostKey: false }));
    expect(JSON.parse(readFileSync(server.knownHostsPath, 'utf8')).hosts['other:22']).toEqual(old);
  });

  test('a board that gains a better kind of key has not changed', async () => {
    const rsaKey = makePrivateKey('rsa');
    const before = await startSshServer({ hostKeys: [rsaKey] });
    await expectToWork(before.connect());
    const after = await startSshServer({ hostKeys: [makePrivateKey(), rsaKey] });
    const known = readFileSync(before.knownHostsPath, 'utf8');
    writeFileSync(after.knownHostsPath, known.replace(`:${before.port}"`, `:${after.port}"`));
    await expectToWork(after.connect({ acceptNewHostKey: false }));
  });

  test.each(['{"hosts": ', '{"version": 2, "hosts": {}}'])(
    '%s is refused and kept',
    async (text) => {
      const server = await startSshServer();
      writeFileSync(server.knownHostsPath, text);
      await expect(server.connect()).rejects.toThrow(server.knownHostsPath);
      expect(readFileSync(server.knownHostsPath, 'utf8')).toBe(text);
    },
  );
});

describe('logging in', () => {
  async function serverWithKey(passphrase = undefined) {
    const key = makePrivateKey('ec', passphrase);
    const authorizedKey = ssh2.utils.parseKey(key, passphrase);
    const server = await startSshServer({ methods: ['publickey'], authorizedKey });
    const identityPath = join(server.home, 'key');
    writeFileSync(identityPath, key, { mode: 0o600 });
    return { ...server, key, identityPath };
  }

  test.each(['password', 'keyboard-interactive'])('by %s, which is never kept', async (method) => {
    const server = await startSshServer({ methods: [method], password: 'open sesame' });
    await expect(server.connect()).rejects.toMatchObject({ code: 'password-needed' });
    const wrong = { password: 'hunter2', acceptNewHostKey: false };
    const refusal = await server.connect(wrong).catch((error) => error);
    expect(refusal.code).toBe('password-needed');
    expect(refusal.message).not.toContain('hunter2');
    await expectToWork(server.connect({ password: 'open sesame' }));
    expect(readFileSync(server.knownHostsPath, 'utf8')).not.toContain('sesame');
  });

  test('by a named key, or by one in ~/.ssh', async () => {
    const { connect, identityPath, home, key } = await serverWithKey();
    await expect(connect()).rejects.toThrow('authorized_keys');
    await expectToWork(connect({ identityPath }));
    mkdirSync(join(home, '.ssh'));
    writeFileSync(join(home, '.ssh', 'id_ecdsa'), key);
    vi.stubEnv('SSH_AUTH_SOCK', join(home, 'an agent that has gone'));
    await expectToWork(connect());
  });

  test('by a key with a passphrase', async () => {
    const { connect, identityPath } = await serverWithKey('phrase');
    for (const passphrase of [undefined, 'wrong']) {
      await expect(connect({ identityPath, passphrase })).rejects.toMatchObject({
        code: 'passphrase-needed',
      });
    }
    await expectToWork(connect({ identityPath, passphrase: 'phrase' }));
  });

  test.skipIf(spawnSync('ssh-add', ['-h']).error)('by an agent', async () => {
    const { connect, identityPath, home } = await serverWithKey();
    const socket = join(home, 'agent');
    const agent = spawn('ssh-agent', ['-D', '-a', socket]);
    onTestFinished(() => void agent.kill());
    await once(agent.stdout, 'data');
    vi.stubEnv('SSH_AUTH_SOCK', socket);
    execFileSync('ssh-add', ['-q', identityPath]);
    await expectToWork(connect());
  });

  test('a file that is no private key is named', async () => {
    const { connect, identityPath } = await serverWithKey();
    await expect(connect({ identityPath: `${identityPath}.none` })).rejects.toThrow('no such file');
    writeFileSync(identityPath, 'hello');
    await expect(connect({ identityPath })).rejects.toThrow('not a private key');
  });
});

describe('old servers', () => {
  const { algorithms } = DROPBEAR_2012;

  test.each(algorithms.kex)('a Dropbear with only %s and RSA keys is reached', async (kex) => {
    const key = makePrivateKey('rsa');
    const server = await startSshServer({
      algorithms: { ...algorithms, kex: [kex] },
      hostKeys: [key],
      methods: ['publickey'],
      authorizedKey: ssh2.utils.parseKey(key),
    });
    const identityPath = join(server.home, 'key');
    writeFileSync(identityPath, key);
    await expectToWork(server.connect({ identityPath }));
  });
});

describe('no board', () => {
  test('a closed port is named, with the remedy', async () => {
    const { connect } = await startSshServer();
    await expect(connect({ port: await freePort() })).rejects.toThrow('nothing listens there');
  });

  test('a port that never answers ends in the deadline, or a cancel', async () => {
    const { connect } = await startSshServer();
    const mute = createServer((socket) => socket.on('error', () => {})).listen(0, '127.0.0.1');
    onTestFinished(() => void mute.close());
    await once(mute, 'listening');
    const { port } = mute.address();
    await expect(connect({ port, connectDeadlineMs: 100 })).rejects.toThrow('did not answer');

    const cancel = new AbortController();
    mute.once('connection', () => cancel.abort(new Error('cancelled')));
    await expect(connect({ port, signal: cancel.signal })).rejects.toThrow('cancelled');
  });
});

import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import ssh2 from 'ssh2';
import { onTestFinished, vi } from 'vitest';
import { connectSsh } from '#electron/board/ssh/connect';
import { temporaryFolder } from './temporary-folder';

/** All that Dropbear 2012.55 offers of what ssh2 knows, and the longest command that it takes. */
export const DROPBEAR_2012 = {
  algorithms: {
    kex: ['diffie-hellman-group1-sha1', 'diffie-hellman-group14-sha1'],
    serverHostKey: ['ssh-rsa'],
    cipher: ['aes128-ctr', '3des-cbc', 'aes256-ctr', 'aes128-cbc', 'aes256-cbc'],
    hmac: ['hmac-sha1-96', 'hmac-sha1', 'hmac-md5'],
  },
  maxCommandBytes: 1024,
};

/** In PEM, which ssh2 and ssh-add both read. */
export function makePrivateKey(type = 'ec', passphrase = undefined) {
  const size = type === 'rsa' ? { modulusLength: 2048 } : { namedCurve: 'prime256v1' };
  const format = { type: type === 'rsa' ? 'pkcs1' : 'sec1', format: 'pem' };
  const lock = passphrase ? { cipher: 'aes-128-cbc', passphrase } : {};
  return generateKeyPairSync(type, size).privateKey.export({ ...format, ...lock });
}

/**
 * A real ssh server on the loopback interface, which runs commands as this user. It needs no root,
 * and ends with the test. The user's own keys and agent are hidden for as long.
 */
export async function startSshServer({
  hostKeys = [makePrivateKey()],
  methods = ['none'],
  password = undefined,
  authorizedKey = undefined,
  algorithms = undefined,
  maxCommandBytes = Infinity,
} = {}) {
  const home = temporaryFolder();
  vi.stubEnv('HOME', home);
  vi.stubEnv('SSH_AUTH_SOCK', '');
  const sockets = new Set();
  const attempts = [];

  const ssh = new ssh2.Server({ hostKeys, algorithms }, (client) => {
    client.on('error', () => undefined);
    client.on('authentication', (attempt) => {
      attempts.push(attempt.method);
      authenticate(attempt, { methods, password, authorizedKey });
    });
    client.on('session', (accept) => {
      accept().on('exec', (acceptExec, reject, { command }) => {
        if (Buffer.byteLength(command) > maxCommandBytes) reject();
        else execute(command, acceptExec(), client);
      });
    });
  });
  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    ssh.injectSocket(socket);
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');

  const dropConnections = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => {
    dropConnections();
    listener.close();
    vi.unstubAllEnvs();
  });

  const { port } = listener.address();
  const knownHostsPath = join(home, 'known-hosts.json');
  const defaults = { host: '127.0.0.1', port, user: 'root', knownHostsPath };
  return {
    home,
    port,
    knownHostsPath,
    attempts,
    connect: (options = {}) => connectSsh({ ...defaults, acceptNewHostKey: true, ...options }),
    dropConnections,
    /** As a pulled cable does: nothing arrives any more, and nobody is told. */
    fallSilent: () => sockets.forEach((socket) => socket.removeAllListeners('data').pause()),
  };
}

function authenticate(attempt, { methods, password, authorizedKey }) {
  const judge = (isRight) => (isRight ? attempt.accept() : attempt.reject(methods));
  if (!methods.includes(attempt.method)) return judge(false);
  if (attempt.method === 'password') return judge(attempt.password === password);
  if (attempt.method === 'keyboard-interactive') {
    const prompts = [{ prompt: 'Password: ', echo: false }];
    return attempt.prompt(prompts, ([answer]) => judge(answer === password));
  }
  if (attempt.method === 'none') return judge(true);
  const { key, blob, signature, hashAlgo } = attempt;
  const isAuthorized = authorizedKey?.getPublicSSH().equals(key.data);
  judge(isAuthorized && (!signature || authorizedKey.verify(blob, signature, hashAlgo) === true));
}

/** Like sshd and Dropbear, it gives the command a session, and only closes its pipes at the end. */
function execute(command, channel, client) {
  const child = spawn('sh', ['-c', command], { detached: true });
  const hangUp = () => child.stdio.forEach((pipe) => pipe.destroy());
  client.setMaxListeners(0).once('close', hangUp);
  child.stdin.on('error', () => undefined);
  channel.pipe(child.stdin);
  child.stdout.pipe(channel, { end: false });
  child.stderr.pipe(channel.stderr, { end: false });
  child.on('close', (code, signal) => {
    client.off('close', hangUp);
    // The exit status must not overtake output that is still queued.
    channel.write('', () => {
      channel.exit(code ?? signal);
      channel.end();
    });
  });
}

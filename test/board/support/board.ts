import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withResolvers } from '#core/base/with-resolvers';
import { freePort } from '#test/support/free-port';
import { GPU_RIG_SOURCE, gpuRigFolder, RIG_SOURCE, rigFolder } from './rig';

const BOOT_LIMIT_MS = 150_000;
const KNOCK_INTERVAL_MS = 3000;
/**
 * QEMU goes on offering a connection to a booting guest, even one that we have closed. Dropbear drops
 * a newcomer while five have not logged in, so more knocks than this could cost a test its login.
 */
const MAX_OPEN_KNOCKS = 3;

/**
 * Boots an emulated Exynos4210 and, unless told otherwise, waits until its ssh server answers.
 * By then the login prompt has been printed, with nobody attached to the console.
 * `gpu` names a device tree of the GPU board, "mali" or "iommu". Without it the plain board boots.
 */
export async function startBoard({ gpu = '', kernelArguments = '', waitForBoot = true } = {}) {
  const [source, folder] = gpu ? [GPU_RIG_SOURCE, gpuRigFolder()] : [RIG_SOURCE, rigFolder()];
  const sshPort = await freePort();
  const words = [join(source, 'boot'), folder, String(sshPort), kernelArguments];
  const qemu = spawn('bash', words, { env: { ...process.env, TREE: gpu } });
  const exited = once(qemu, 'exit');
  const kill = () => qemu.kill('SIGKILL');
  process.once('exit', kill);

  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
  }

  try {
    const consolePath = await readConsolePath(qemu);
    if (waitForBoot) await waitForSsh(sshPort);
    return { sshPort, identityPath: join(folder, 'id_ed25519'), consolePath, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export function readConsolePath(qemu) {
  return new Promise((resolve, reject) => {
    let printed = '';
    const onData = (data) => {
      printed += data;
      const match = /(\/dev\/pts\/\d+) /.exec(printed);
      if (match) resolve(match[1]);
    };
    qemu.stdout.on('data', onData);
    qemu.stderr.on('data', onData);
    qemu.on('exit', () => reject(new Error(`QEMU ended: ${printed}`)));
  });
}

async function waitForSsh(port) {
  const knocks = new Set();
  const { promise: greeted, resolve } = withResolvers();

  function knock() {
    const socket = connect(port, '127.0.0.1');
    knocks.add(socket);
    socket.once('data', () => resolve(true));
    // A refusal is an answer like any other, and the socket closes after it.
    socket.on('error', () => {});
    socket.once('close', () => knocks.delete(socket));
  }

  try {
    for (let waitedMs = 0; waitedMs < BOOT_LIMIT_MS; waitedMs += KNOCK_INTERVAL_MS) {
      if (await Promise.race([greeted, sleep(KNOCK_INTERVAL_MS, false)])) return;
      if (knocks.size < MAX_OPEN_KNOCKS) knock();
    }
    throw new Error('The emulated board did not boot');
  } finally {
    for (const socket of knocks) socket.destroy();
  }
}

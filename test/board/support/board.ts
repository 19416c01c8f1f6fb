import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '#test/support/free-port';
import { GPU_RIG_SOURCE, gpuRigFolder, RIG_SOURCE, rigFolder } from './rig';

const BOOT_ATTEMPTS = 60;
const ATTEMPT_MS = 2000;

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
  for (let attempt = 0; attempt < BOOT_ATTEMPTS; attempt++) {
    const socket = connect(port, '127.0.0.1');
    const timeUp = sleep(ATTEMPT_MS, false);
    const greeted = once(socket, 'data').catch(() => timeUp);
    const answered = await Promise.race([greeted, timeUp]);
    socket.destroy();
    if (answered) return;
  }
  throw new Error('The emulated board did not boot');
}

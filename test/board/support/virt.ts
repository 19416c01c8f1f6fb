import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readConsolePath } from './board';
import { gpuRigFolder } from './rig';

const UBOOT = '/usr/lib/u-boot/qemu_arm/u-boot.bin';
const SOURCE = join(import.meta.dirname, '../virt-rig');

/** Fetches Debian's kernel the first time. The emulated Exynos boards' kernels do not run on virt. */
export function virtImages() {
  const folder = join(gpuRigFolder(), '../virt-board');
  const stamp = join(folder, 'built');
  const recipe = ['build', 'init'].map((name) => readFileSync(join(SOURCE, name), 'utf8')).join();
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== recipe) {
    execFileSync('bash', [join(SOURCE, 'build'), folder], { stdio: 'inherit' });
    writeFileSync(stamp, recipe);
  }
  return { kernel: join(folder, 'zImage'), initrd: join(folder, 'initrd.gz') };
}

/**
 * Debian's U-Boot on QEMU's virt machine, held in reset until `resetCommand` is first run.
 * Its network is QEMU's own, in which 127.0.0.1, by way of the gateway, is this computer's loopback.
 */
export async function startVirt() {
  if (!existsSync(UBOOT)) throw new Error('This test needs the Debian package u-boot-qemu.');
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const monitor = join(folder, 'monitor');
  execFileSync('mkfifo', [`${monitor}.in`, `${monitor}.out`]);
  const machine = ['-M', 'virt,highmem=off', '-m', '256', '-S', '-bios', UBOOT, '-display', 'none'];
  const ports = ['-serial', 'pty', '-monitor', `pipe:${monitor}`];
  const network = ['-netdev', 'user,id=lan,ipv6=off', '-device', 'virtio-net-device,netdev=lan'];
  const qemu = spawn('qemu-system-arm', [...machine, ...ports, ...network]);
  const exited = once(qemu, 'exit');
  const kill = () => qemu.kill('SIGKILL');
  process.once('exit', kill);

  const consolePath = await readConsolePath(qemu);
  // QEMU drops what is printed in the first second after its pseudo-terminal has been opened.
  const keptOpen = openSync(consolePath, constants.O_RDWR | constants.O_NOCTTY);
  return {
    consolePath,
    resetCommand: `printf 'system_reset\\ncont\\n' >${monitor}.in`,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
      closeSync(keptOpen);
      rmSync(folder, { recursive: true });
    },
  };
}

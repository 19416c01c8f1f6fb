import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gpuRigFolder } from './rig';

export const LIMA_USER = '/root/lima-user';

/** Builds programs/lima-user.c against the GPU board's headers, and puts it on that board. */
export async function installLimaUser(shell) {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const program = join(folder, 'lima-user');
  const source = join(import.meta.dirname, '../programs/lima-user.c');
  const headers = join(gpuRigFolder(), 'linux-source-6.12/include/uapi/drm');
  try {
    const flags = ['-O2', '-static', '-s', '-pthread', `-I${headers}`, '-D__user='];
    execFileSync('arm-linux-gnueabihf-gcc', [...flags, source, '-o', program]);
    await shell.upload(LIMA_USER, readFileSync(program));
    await shell.run(`chmod 755 ${LIMA_USER}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

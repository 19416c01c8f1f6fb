import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const RIG_SOURCE = join(import.meta.dirname, '../rig');

/** Named after its recipe, so that a change to the recipe makes a new board. */
export function rigFolder() {
  const hash = createHash('sha256');
  for (const file of readdirSync(RIG_SOURCE).sort())
    hash.update(readFileSync(join(RIG_SOURCE, file)));
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  return join(cache, 'origen-bench', `board-${hash.digest('hex').slice(0, 12)}`);
}

export function ensureRigIsBuilt() {
  const folder = rigFolder();
  const stamp = join(folder, 'built');
  const hasQemu = spawnSync('qemu-system-arm', ['--version']).status === 0;
  if (existsSync(stamp) && hasQemu) return;
  console.log(`Building the emulated board in ${folder}. The first time takes about ten minutes.`);
  execFileSync('bash', [join(RIG_SOURCE, 'build'), folder], { stdio: 'inherit' });
  writeFileSync(stamp, '');
}

export default ensureRigIsBuilt;

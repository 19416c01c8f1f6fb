import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const RIG_SOURCE = join(import.meta.dirname, '../rig');
export const GPU_RIG_SOURCE = join(import.meta.dirname, '../gpu-rig');

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'origen-bench');

function hashOfRecipe(...folders) {
  const hash = createHash('sha256');
  for (const folder of folders) {
    for (const name of readdirSync(folder, { recursive: true }).sort()) {
      const path = join(folder, name);
      if (statSync(path).isFile() && name !== 'README.md') hash.update(readFileSync(path));
    }
  }
  return hash.digest('hex').slice(0, 12);
}

/** Named after its recipe, so that a change to the recipe makes a new board. */
export function rigFolder() {
  return join(CACHE, `board-${hashOfRecipe(RIG_SOURCE)}`);
}

/** One folder for every recipe, so that a change to a stand-in does not cost a whole kernel. */
export function gpuRigFolder() {
  return join(CACHE, 'gpu-board');
}

function ensureBuilt(source, folder, recipe) {
  const stamp = join(folder, 'built');
  const hasQemu = spawnSync('qemu-system-arm', ['--version']).status === 0;
  if (hasQemu && existsSync(stamp) && readFileSync(stamp, 'utf8') === recipe) return;
  console.log(`Building an emulated board in ${folder}. The first time takes 10 to 15 minutes.`);
  rmSync(stamp, { force: true });
  execFileSync('bash', [join(source, 'build'), folder], { stdio: 'inherit' });
  writeFileSync(stamp, recipe);
}

export function ensureRigIsBuilt() {
  ensureBuilt(RIG_SOURCE, rigFolder(), '');
}

export function ensureGpuRigIsBuilt() {
  ensureBuilt(GPU_RIG_SOURCE, gpuRigFolder(), hashOfRecipe(RIG_SOURCE, GPU_RIG_SOURCE));
}

/** `ORIGEN_BENCH_BOARDS=gpu` or `=plain` builds only one, for those who run only its tests. */
export default function buildBoards() {
  const only = process.env.ORIGEN_BENCH_BOARDS;
  if (only !== 'gpu') ensureRigIsBuilt();
  if (only !== 'plain') ensureGpuRigIsBuilt();
}

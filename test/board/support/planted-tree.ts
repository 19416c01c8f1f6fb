import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gatherFacts } from '#electron/board/doctor/gather';
import { shippedProfile } from '#test/simulator/support';
import { temporaryFolder } from '#test/support/temporary-folder';
import { gpuRigFolder } from './rig';

const KEPT_FACTS = join(import.meta.dirname, '../../../test-results/board-facts');

/** The GPU board's tree with this source appended. The result is for `startBoard`'s `gpu`. */
export function plantedTree(source) {
  const original = join(gpuRigFolder(), 'mali.dtb');
  const input = execFileSync('dtc', ['-q', '-I', 'dtb', '-O', 'dts', original]) + source;
  const path = join(temporaryFolder(), 'planted');
  execFileSync('dtc', ['-q', '-o', `${path}.dtb`], { input });
  return path;
}

/** Writes what the doctor learns of a board, in the form of test/fixtures/board-facts. */
export async function keepFacts(name, shell) {
  const facts = await gatherFacts(shell, shippedProfile());
  const fdt = await shell.run('gzip -c </sys/firmware/fdt | base64', { deadlineMs: 60_000 });
  const kept = { ...facts, deviceTree: fdt.output.replaceAll('\n', '') };
  mkdirSync(KEPT_FACTS, { recursive: true });
  writeFileSync(join(KEPT_FACTS, `${name}.json`), `${JSON.stringify(kept)}\n`);
}

import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROBE_FOLDER = dirname(fileURLToPath(import.meta.url));
export const BINARY = 'prebuilt/origen-probe-armv7';
export const MANIFEST = 'prebuilt/manifest.json';

/** `recipe` is the script that holds the compiler's flags. */
const AGENT = { folder: 'src', recipe: 'compile.js', binary: BINARY, manifest: MANIFEST };
export const SCENE_PROGRAM = {
  folder: 'scene',
  recipe: 'scene/build.js',
  binary: 'prebuilt/origen-scene-armv7',
  manifest: 'prebuilt/scene-manifest.json',
};

export function listSources({ folder } = AGENT) {
  return readdirSync(join(PROBE_FOLDER, folder), { recursive: true })
    .filter((name) => /\.[ch]$/.test(name))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .sort();
}

function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Git keeps no times, so hashes tie the binary to its sources. Line ends do not count. */
export function describeBuild(program = AGENT) {
  const texts = [program.recipe, ...listSources(program)].map((name) =>
    readFileSync(join(PROBE_FOLDER, name), 'utf8').replaceAll('\r\n', '\n'),
  );
  return {
    sourcesSha256: sha256(texts.join('\0')),
    binarySha256: sha256(readFileSync(join(PROBE_FOLDER, program.binary))),
  };
}

import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROBE_FOLDER = dirname(fileURLToPath(import.meta.url));
export const BINARY = 'prebuilt/origen-probe-armv7';
export const MANIFEST = 'prebuilt/manifest.json';

export function listSources() {
  return readdirSync(join(PROBE_FOLDER, 'src'), { recursive: true })
    .filter((name) => /\.[ch]$/.test(name))
    .map((name) => `src/${name.replaceAll('\\', '/')}`)
    .sort();
}

function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Git keeps no times, so hashes tie the binary to its sources. Line ends do not count. */
export function describeBuild() {
  const texts = ['compile.js', ...listSources()].map((name) =>
    readFileSync(join(PROBE_FOLDER, name), 'utf8').replaceAll('\r\n', '\n'),
  );
  return {
    sourcesSha256: sha256(texts.join('\0')),
    binarySha256: sha256(readFileSync(join(PROBE_FOLDER, BINARY))),
  };
}

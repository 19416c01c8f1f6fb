import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BINARY, describeBuild, MANIFEST, PROBE_FOLDER } from '../../probe/manifest.js';

const ELF_MACHINE_OFFSET = 18;
const ELF_MACHINE_ARM = 40;

test('the binary was built from these sources; if not, run: node probe/build.js', () => {
  expect(JSON.parse(readFileSync(join(PROBE_FOLDER, MANIFEST), 'utf8'))).toEqual(describeBuild());
});

test('the binary is for ARM, and crosses a UART in a few seconds', () => {
  const binary = readFileSync(join(PROBE_FOLDER, BINARY));
  expect(binary.readUInt16LE(ELF_MACHINE_OFFSET)).toBe(ELF_MACHINE_ARM);
  expect(binary.length).toBeLessThan(32 * 1024);
});

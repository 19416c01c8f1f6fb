import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  BINARY,
  describeBuild,
  MANIFEST,
  PROBE_FOLDER,
  SCENE_PROGRAM,
} from '../../probe/manifest.js';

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

test('the scene program was built from its sources; if not, run: node probe/scene/build.js', () => {
  const manifest = readFileSync(join(PROBE_FOLDER, SCENE_PROGRAM.manifest), 'utf8');
  expect(JSON.parse(manifest)).toEqual(describeBuild(SCENE_PROGRAM));
});

test('the scene program is small, needs only glibc 2.4, and links no graphics library', () => {
  const binary = readFileSync(join(PROBE_FOLDER, SCENE_PROGRAM.binary));
  expect(binary.readUInt16LE(ELF_MACHINE_OFFSET)).toBe(ELF_MACHINE_ARM);
  expect(binary.length).toBeLessThan(32 * 1024);
  const text = binary.toString('latin1');
  expect(text.match(/GLIBC_[\d.]+/g)).toEqual(['GLIBC_2.4']);
  // The loader's table of names ends with the libraries, and then the version.
  const loaderNames = text.slice(0, text.indexOf('GLIBC_'));
  expect(loaderNames.match(/lib\w+\.so[.\d]*/g)).toEqual(['libdl.so.2', 'libc.so.6']);
});

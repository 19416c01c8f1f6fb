// Builds the probe, and records which sources it was built from.
// Usage: [CROSS_COMPILE=arm-linux-gnueabihf-] node probe/build.js
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import process from 'node:process';
import { BINARY, MANIFEST, PROBE_FOLDER, describeBuild, listSources } from './manifest.js';

const FLAGS = [
  ...['-std=gnu11', '-Os', '-Wall', '-Wextra', '-Werror', '-Wno-unused-parameter'],
  // Neither Thumb nor floating point, since a kernel under bring-up may be built without them.
  ...['-march=armv7-a', '-marm', '-mfloat-abi=soft'],
  ...['-ffreestanding', '-nostdlib', '-static', '-fno-pie', '-no-pie', '-fno-stack-protector'],
  ...['-fno-asynchronous-unwind-tables', '-fno-ident', '-s', '-Wl,--build-id=none,-z,noexecstack'],
];

const compiler = `${process.env.CROSS_COMPILE ?? 'arm-linux-gnueabihf-'}gcc`;
const sources = listSources().filter((name) => name.endsWith('.c'));

mkdirSync(dirname(join(PROBE_FOLDER, BINARY)), { recursive: true });
execFileSync(compiler, [...FLAGS, '-o', BINARY, ...sources], {
  cwd: PROBE_FOLDER,
  stdio: 'inherit',
});
writeFileSync(join(PROBE_FOLDER, MANIFEST), `${JSON.stringify(describeBuild(), null, 2)}\n`);

// Builds the scene program, and records which sources it was built from.
// Usage: [CROSS_COMPILE=arm-linux-gnueabihf-] node probe/scene/build.js
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { PROBE_FOLDER, SCENE_PROGRAM, describeBuild, listSources } from '../manifest.js';

const FLAGS = [
  ...['-std=gnu11', '-Os', '-Wall', '-Wextra', '-Werror', '-Wno-unused-parameter'],
  ...['-march=armv7-a+fp', '-mfloat-abi=hard', '-fno-pie', '-no-pie'],
  // Each of these keeps a need for a newer glibc out. dlopen was in libdl until 2.34.
  ...['-include', 'scene/old-glibc.h', '-Wl,--wrap=__libc_start_main,--hash-style=both'],
  ...['-U_FORTIFY_SOURCE', '-U_TIME_BITS', '-fno-stack-protector'],
  '-Wl,--push-state,--no-as-needed,-l:libdl.so.2,--pop-state',
  ...['-fno-asynchronous-unwind-tables', '-fno-ident', '-s', '-Wl,--build-id=none,-z,noexecstack'],
];

const compiler = `${process.env.CROSS_COMPILE ?? 'arm-linux-gnueabihf-'}gcc`;
const sources = listSources(SCENE_PROGRAM).filter((name) => name.endsWith('.c'));
execFileSync(compiler, [...FLAGS, '-o', SCENE_PROGRAM.binary, ...sources], {
  cwd: PROBE_FOLDER,
  stdio: 'inherit',
});
const manifest = JSON.stringify(describeBuild(SCENE_PROGRAM), null, 2);
writeFileSync(join(PROBE_FOLDER, SCENE_PROGRAM.manifest), `${manifest}\n`);

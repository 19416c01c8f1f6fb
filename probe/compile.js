import { execFileSync } from 'node:child_process';
import process from 'node:process';
import { PROBE_FOLDER, listSources } from './manifest.js';

const FLAGS = [
  ...['-std=gnu11', '-Os', '-Wall', '-Wextra', '-Werror', '-Wno-unused-parameter'],
  // Neither Thumb nor floating point, since a kernel under bring-up may be built without them.
  ...['-march=armv7-a', '-marm', '-mfloat-abi=soft'],
  ...['-ffreestanding', '-nostdlib', '-static', '-fno-pie', '-no-pie', '-fno-stack-protector'],
  ...['-fno-asynchronous-unwind-tables', '-fno-ident', '-s', '-Wl,--build-id=none,-z,noexecstack'],
  // The linker would pad the file to a page, and every byte may have to cross a UART.
  '-Wl,-z,common-page-size=16',
];

/** A test may add sources and flags, to put a stand-in under the system calls. */
export function compileProbe(outputPath, additions = []) {
  const compiler = `${process.env.CROSS_COMPILE ?? 'arm-linux-gnueabihf-'}gcc`;
  const sources = listSources().filter((name) => name.endsWith('.c'));
  execFileSync(compiler, [...FLAGS, '-o', outputPath, ...sources, ...additions], {
    cwd: PROBE_FOLDER,
    stdio: 'inherit',
  });
}

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withOpenInput } from '#electron/board/shell';

export const KMSCUBE = 'kmscube -D /dev/dri/card1';
const STALL_FILE = '/tmp/stall';
const PATIENCE_MS = 180_000;

/** Runs a command that must succeed, and returns what it printed. */
export async function runOn(shell, command) {
  const { output, exitCode } = await shell.run(command, {
    deadlineMs: PATIENCE_MS,
  });
  if (exitCode !== 0) throw new Error(`${command} ended with ${exitCode}: ${output}`);
  return output;
}

const inBackground = (command) => `(${command}) </dev/null >/dev/null 2>&1 &`;

/** Starts a shell loop as a process of this name, on the CPUs of this mask. */
export async function startLoop(shell, name, cpuMask, body = ':') {
  const path = `/tmp/${name}`;
  await runOn(
    shell,
    `printf '#!/bin/sh\\nwhile :; do ${body}; done\\n' >${path}.$$; chmod +x ${path}.$$
     mv ${path}.$$ ${path}; ${inBackground(`exec taskset ${cpuMask} ${path}`)}`,
  );
}

/**
 * Starts kmscube on the second CPU, with programs/stall.c preloaded, and waits until it draws.
 * @returns A function that says how every fourth frame is held up from then on: "sleep 300".
 */
export async function startStallingKmscube(shell) {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const library = join(folder, 'stall.so');
  const source = join(import.meta.dirname, '../programs/stall.c');
  const flags = ['-O2', '-Wall', '-shared', '-fPIC'];
  try {
    execFileSync('arm-linux-gnueabihf-gcc', [...flags, source, '-o', library]);
    await shell.upload('/tmp/stall.so', readFileSync(library));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const kmscube = `STALL_FILE=${STALL_FILE} LD_PRELOAD=/tmp/stall.so taskset 2 ${KMSCUBE}`;
  await runOn(
    shell,
    `${inBackground(withOpenInput(`${kmscube} >/tmp/kmscube.out`))}
     until grep -qs Rendered /tmp/kmscube.out; do sleep 1; done`,
  );
  return (stall) => runOn(shell, `echo ${stall} >${STALL_FILE}`);
}

import { spawnSync } from 'node:child_process';
import { GIB } from '#core/base/units';

/** Runs a command to its end, which must be a success. */
export function timed(command: string, args: string[]) {
  const start = performance.now();
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: GIB,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error || status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  return { seconds, stdout, stderr };
}

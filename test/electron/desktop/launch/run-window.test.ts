import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { READY_LINE } from '#electron/desktop/launch/handshake';
import { runWindow } from '#electron/desktop/launch/run-window';
import { ROOT } from '#test/support/cli';
import { PATIENTLY } from '#test/support/processes';
import { temporaryFolder } from '#test/support/temporary-folder';

const { signal } = new AbortController();
const READY = `echo '${READY_LINE}'`;

function standIn(script) {
  const path = join(temporaryFolder(), 'electron');
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return path;
}

describe.skipIf(process.platform === 'win32')('with a script in place of Electron', () => {
  test('it gets the application and whole paths, and does not run as Node', async () => {
    vi.stubEnv('ELECTRON_RUN_AS_NODE', '1');
    const electron = standIn('printf "%s|" "$@" "$ELECTRON_RUN_AS_NODE" > "$0.out"');
    expect(await runWindow(electron, ['a b.log'], signal)).toBeNull();
    expect(readFileSync(`${electron}.out`, 'utf8')).toBe(`${ROOT}|${resolve('a b.log')}||`);
  });

  test.each([
    ['echo "The SUID sandbox helper binary was found" >&2; exit 133', "allow Electron's sandbox"],
    ['echo "Missing X server" >&2; exit 1', 'the display cannot be reached'],
    ['echo "libnss3.so: cannot open" >&2; exit 127', 'did not start (libnss3.so: cannot open)'],
    ['kill -KILL $$', 'did not start (SIGKILL)'],
  ])('a failure to start is named: %s', async (script, clause) => {
    await expect(runWindow(standIn(script), [], signal)).rejects.toThrow(clause);
  });

  test('so is an executable that is missing, and one that shows nothing', async () => {
    await expect(runWindow(join(temporaryFolder(), 'none'), [], signal)).rejects.toThrow('ENOENT');
    await expect(
      runWindow(standIn('exec sleep 600'), [], signal, { startLimitMs: 50 }),
    ).rejects.toThrow('in time');
  });

  test('a crash after the window opened is not a failure to start', async () => {
    expect(await runWindow(standIn(`${READY}; exit 3`), [], signal)).toBe('status 3');
  });

  test('on Windows, Ctrl-C sends it no signal, but a second instance', async () => {
    const electron = standIn(`
      [ "$ORIGEN_BENCH_LAUNCHED" = quit ] && exec touch "$0.asked"
      ${READY}; touch "$0.started"
      until [ -e "$0.asked" ]; do sleep 0.05; done
      touch "$0.tidied"`);
    const interrupt = new AbortController();
    const ended = runWindow(electron, [], interrupt.signal, { platform: 'win32' });
    await vi.waitUntil(() => existsSync(`${electron}.started`), PATIENTLY);
    interrupt.abort();
    expect(await ended).toBeNull();
    expect(existsSync(`${electron}.tidied`)).toBe(true);
  });

  test('Ctrl-C asks it to quit, and waits until it has tidied up', async () => {
    const electron = standIn(`
      trap 'sleep 0.1; touch "$0.tidied"; exit' TERM
      ${READY}; touch "$0.started"
      while :; do sleep 0.05; done`);
    const interrupt = new AbortController();
    const ended = runWindow(electron, [], interrupt.signal);
    await vi.waitUntil(() => existsSync(`${electron}.started`), PATIENTLY);
    interrupt.abort();
    expect(await ended).toBeNull();
    expect(existsSync(`${electron}.tidied`)).toBe(true);
  });
});

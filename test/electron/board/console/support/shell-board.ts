import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { openPty } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

const GETTY = `
while :; do
  printf 'board login: '; read -r name
  [ -n "$name" ] || continue
  if [ -n "$PASSWORD" ]; then
    stty -echo; printf 'Password: '; read -r word; stty echo; echo
    [ "$word" = "$PASSWORD" ] || { echo 'Login incorrect'; continue; }
  fi
  sh -i
done`;

export const AT_LOGIN = ['sh', '-c', GETTY];

/**
 * This machine's shell on one pseudo-terminal, wired to a second one that stands for the adapter.
 * The wire's two directions can be tampered with.
 */
export async function startShellBoard({ command = ['sh', '-i'], env = {}, tools = null } = {}) {
  const folder = temporaryFolder();
  const path = tools ? [`PATH=${onlyTools(tools)}`] : [];
  const quiet = { PS1: '# ', ENV: '', HOME: folder, HISTFILE: '/dev/null', ...env };
  const [tty, adapter] = await Promise.all([
    openPty(['env', ...path, ...command], quiet),
    openPty(),
  ]);
  const wire = { toBoard: (bytes) => bytes, toHost: (bytes) => bytes };
  adapter.write(tty.received());
  tty.onData((bytes) => adapter.write(wire.toHost(bytes)));
  adapter.onData((bytes) => tty.write(wire.toBoard(bytes)));
  return { tty, adapter, wire, folder };
}

function onlyTools(tools) {
  const folder = temporaryFolder();
  for (const tool of tools) {
    const path = execFileSync('sh', ['-c', 'command -v "$0"', tool], { encoding: 'utf8' }).trim();
    symlinkSync(path, join(folder, tool));
  }
  return folder;
}

/** Replaces each `period`th byte of a stream with what `change` makes of it. */
export function everyNthByte(period, change) {
  let count = 0;
  return (bytes) =>
    Buffer.from([...bytes].flatMap((byte) => (++count % period ? byte : change(byte))));
}

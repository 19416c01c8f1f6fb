import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rigFolder } from './rig';

/** With a package index of its own, so that this machine gains no armhf architecture. */
const DOWNLOAD = `
mkdir -p lists/partial cache/archives/partial && touch status
armhf() {
  apt-get -qq -o APT::Architecture=armhf -o APT::Architectures::=armhf -o APT::Sandbox::User=root \\
    -o Dir::State::Lists="$PWD/lists" -o Dir::State::status="$PWD/status" -o Dir::Cache="$PWD/cache" "$@"
}
armhf update && armhf download mksh && dpkg -x mksh_*.deb . && rm -r lists cache`;

/** Debian's build of Android's shell, for the emulated board. It is fetched once. */
export function mkshForBoard() {
  const folder = join(dirname(rigFolder()), 'mksh');
  const path = join(folder, 'bin/mksh');
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    execFileSync('bash', ['-c', DOWNLOAD], { cwd: folder, stdio: 'inherit' });
  }
  return readFileSync(path);
}

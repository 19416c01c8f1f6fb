// Makes a deb of the folder that electron-builder has packed. Its own deb target downloads fpm, so
// the tests could not run it offline, and it installs to "/opt/Origen Bench", where the space breaks
// the sandbox's helper: https://github.com/electron/electron/issues/44414
import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../scripts/project.js';

const APP_FOLDER = 'opt/origen-bench';
const COMMANDS = ['origen-bench', 'origen-bench-desktop'];
const DEBIAN_ARCHITECTURES = { x64: 'amd64', arm64: 'arm64', armv7l: 'armhf' };

/** The project has no address of its own. This one is reserved, and reaches nobody. */
const NO_ADDRESS = 'origen-bench@example.invalid';

/** Places in the package, and their sources. dpkg's triggers refresh the menu and the file types. */
const FILES = {
  'DEBIAN/postinst': 'build/linux/deb/postinst',
  'DEBIAN/postrm': 'build/linux/deb/postrm',
  'usr/share/origen-bench/apparmor-profile': 'build/linux/deb/apparmor-profile',
  'usr/share/applications/origen-bench-desktop.desktop':
    'build/linux/deb/origen-bench-desktop.desktop',
  'usr/share/mime/packages/origen-bench.xml': 'build/linux/deb/mime-type.xml',
  'usr/share/icons/hicolor/512x512/apps/origen-bench-desktop.png': 'build/icons/icon.png',
  'usr/share/doc/origen-bench/copyright': 'LICENSE',
};

/** What Electron needs. Ubuntu 24.04 and Debian 13 added "t64" to some of the names. */
const DEPENDS = [
  'libasound2t64 | libasound2',
  'libatspi2.0-0t64 | libatspi2.0-0',
  'libgtk-3-0t64 | libgtk-3-0',
  'libgbm1',
  'libnotify4',
  'libnss3',
  'libsecret-1-0',
  'libxss1',
  'libxtst6',
  'xdg-utils',
];

export function canMakeDeb() {
  return spawnSync('dpkg-deb', ['--version']).status === 0;
}

/** DEBFULLNAME and DEBEMAIL are the variables that Debian's own tools read. */
function maintainerOf(manifest, { DEBFULLNAME, DEBEMAIL }) {
  if (DEBEMAIL?.includes('<')) return DEBEMAIL;
  return `${DEBFULLNAME || manifest.author} <${DEBEMAIL || NO_ADDRESS}>`;
}

export function controlFile(manifest, { architecture, installedKib }, env = process.env) {
  const fields = {
    Package: manifest.name,
    // To dpkg, 1.0.0~rc.1 comes before 1.0.0, and 1.0.0-rc.1 after it.
    Version: manifest.version.replaceAll('-', '~'),
    Architecture: architecture,
    Maintainer: maintainerOf(manifest, env),
    Homepage: env.ORIGEN_BENCH_HOMEPAGE || manifest.homepage,
    Section: 'devel',
    Priority: 'optional',
    'Installed-Size': installedKib,
    Depends: DEPENDS.join(', '),
    Description: `${manifest.description}\n It holds the desktop window and the origen-bench command.`,
  };
  return Object.entries(fields)
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}: ${value}\n`)
    .join('');
}

/** Makes all files readable whatever the packer's umask. Returns their size, as dpkg counts it. */
function normaliseModes(root) {
  let kib = 0;
  for (const name of ['.', ...readdirSync(root, { recursive: true })]) {
    const entry = lstatSync(join(root, name));
    kib += entry.isFile() ? Math.ceil(entry.size / 1024) : 1;
    if (entry.isSymbolicLink()) continue;
    chmodSync(join(root, name), entry.mode & 0o100 ? 0o755 : 0o644);
  }
  return kib;
}

function layOut(root, packedFolder) {
  cpSync(packedFolder, join(root, APP_FOLDER), { recursive: true, verbatimSymlinks: true });
  for (const [place, source] of Object.entries(FILES))
    cpSync(join(ROOT, source), join(root, place));
  mkdirSync(join(root, 'usr/bin'));
  for (const command of COMMANDS) {
    symlinkSync(`../../${APP_FOLDER}/${command}`, join(root, 'usr/bin', command));
  }
}

/** Returns the path of the deb. */
export function makeDeb({ folder, arch }, manifest, outputFolder) {
  const architecture = DEBIAN_ARCHITECTURES[arch];
  if (!architecture) throw new Error(`No deb can be made for the architecture ${arch}.`);
  const path = join(outputFolder, `${manifest.name}_${manifest.version}_${architecture}.deb`);
  const root = mkdtempSync(join(outputFolder, 'deb-'));
  try {
    layOut(root, folder);
    const installedKib = normaliseModes(root);
    // Chromium turns to this setuid helper where it is refused user namespaces.
    chmodSync(join(root, APP_FOLDER, 'chrome-sandbox'), 0o4755);
    const control = controlFile(manifest, { architecture, installedKib });
    writeFileSync(join(root, 'DEBIAN/control'), control);
    // Ubuntu's dpkg would choose zstd, which Debian 11 cannot unpack.
    const words = ['--root-owner-group', '-Zxz', '--build', root, path];
    execFileSync('dpkg-deb', words, { stdio: 'inherit' });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
  return path;
}

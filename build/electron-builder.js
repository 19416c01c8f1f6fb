import { readFileSync } from 'node:fs';
import { Arch } from 'electron-builder';
import { canMakeDeb, makeDeb } from './linux/make-deb.js';

const manifest = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

const hasMacCertificate = Boolean(process.env.CSC_LINK || process.env.CSC_NAME);

/** The folders that were packed for Linux, one for each architecture. */
const linuxPacks = [];

/** @type {import('electron-builder').Configuration} */
export default {
  appId: 'org.origen-bench.workbench',
  artifactName: '${name}-${version}-${os}-${arch}.${ext}',
  directories: { output: 'release', buildResources: 'build/icons' },
  files: [
    // The application holds what the npm package holds.
    ...manifest.files,
    'LICENSE',
    // These add-ons of ssh2 are optional, and would have been compiled for Node, not Electron.
    '!**/node_modules/{cpu-features,nan,buildcheck}{,/**}',
    '!**/node_modules/ssh2/lib/protocol/crypto/build{,/**}',
  ],
  // Plain files: the serial binding, worker threads and Node's command line all need real paths.
  asar: false,
  // The serial binding comes prebuilt for every platform, against an interface that Electron keeps.
  npmRebuild: false,
  fileAssociations: {
    ext: 'obcap',
    name: 'Origen Bench capture',
    description: 'Origen Bench capture',
    mimeType: 'application/x-origen-bench-capture',
    role: 'Viewer',
  },
  // The default AppImage runtime needs FUSE 2, which Ubuntu 24.04 does not install.
  toolsets: { appimage: '1.0.3' },
  linux: {
    target: ['AppImage', 'tar.gz'],
    // "origen-bench" is the command line.
    executableName: 'origen-bench-desktop',
    // Docks match a window to its menu entry by package.json's desktopName.
    syncDesktopName: true,
    category: 'Development',
    icon: 'build/icons/icon.png',
    extraFiles: { from: 'build/linux/origen-bench', to: 'origen-bench' },
  },
  // Never --no-sandbox in the menu entry. The AppImage's start script adds it only where it must.
  appImage: { executableArgs: [] },
  mac: {
    target: 'dmg',
    category: 'public.app-category.developer-tools',
    minimumSystemVersion: '13.0',
    // Apple silicon calls an unsigned application damaged. "-" signs it without a certificate.
    ...(!hasMacCertificate && { identity: '-' }),
    // Without this text, macOS 15 does not ask the user, and boards on the LAN cannot be reached:
    // https://github.com/ZenNotes/zennotes/issues/481
    extendInfo: {
      NSLocalNetworkUsageDescription:
        'Origen Bench connects to boards and console servers on your network.',
    },
    extraResources: { from: 'build/mac/origen-bench', to: 'origen-bench' },
  },
  win: {
    target: 'nsis',
    extraFiles: { from: 'build/windows/origen-bench.cmd', to: 'origen-bench.cmd' },
  },
  // File associations need an installation for all users.
  nsis: { oneClick: false, perMachine: true },

  afterPack({ electronPlatformName, appOutDir, arch }) {
    if (electronPlatformName === 'linux') linuxPacks.push({ folder: appOutDir, arch: Arch[arch] });
  },
  afterAllArtifactBuild({ outDir }) {
    const packs = linuxPacks.splice(0);
    if (!packs.length) return [];
    if (canMakeDeb()) return packs.map((pack) => makeDeb(pack, manifest, outDir));
    console.error('No deb was made, because dpkg-deb is not installed.');
    return [];
  },
};

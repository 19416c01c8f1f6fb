import { readFileSync } from 'node:fs';

const manifest = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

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
  linux: {
    target: ['AppImage', 'tar.gz'],
    // "origen-bench" is the command line.
    executableName: 'origen-bench-desktop',
    category: 'Development',
    icon: 'build/icons/icon.png',
  },
  mac: { target: 'dmg', category: 'public.app-category.developer-tools' },
  win: { target: 'nsis' },
  // File associations need an installation for all users.
  nsis: { oneClick: false, perMachine: true },
};

// No installer can be made offline. This checks what electron-builder would put into them.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Arch, build, Platform } from 'electron-builder';
import { describe, expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const PROPERTY_LIST =
  '<plist version="1.0"><dict><key>CFBundleName</key><string>Electron</string></dict></plist>';

/** Packs around a runtime that has these files, and returns the output folder. */
async function pack(runtimeFiles, options) {
  const [runtime, output] = [temporaryFolder(), temporaryFolder()];
  for (const name of runtimeFiles) {
    mkdirSync(dirname(join(runtime, name)), { recursive: true });
    writeFileSync(join(runtime, name), name.endsWith('.plist') ? PROPERTY_LIST : '');
  }
  const config = {
    extends: join(ROOT, 'build/electron-builder.js'),
    electronDist: runtime,
    directories: { output },
  };
  await build({ projectDir: ROOT, publish: 'never', config, ...options });
  return output;
}

describe.runIf(process.platform === 'linux')('around a stand-in for the runtime', () => {
  test("the AppImage's menu entry keeps the sandbox, and matches the window", async () => {
    let entry;
    await pack(['electron', 'chrome-sandbox', 'resources/default_app.asar'], {
      targets: Platform.LINUX.createTarget('AppImage', Arch.x64),
      // True stops the build before it downloads the AppImage tools.
      effectiveOptionComputed: async (computed) => Boolean((entry = computed)),
    });
    const { desktopName } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(entry.desktopFileName).toBe(desktopName);
    expect(entry.desktop).toContain('\nExec=AppRun %U\n');
    expect(entry.desktop).toContain(`\nStartupWMClass=${desktopName.replace('.desktop', '')}\n`);
  });

  test("macOS's bundle asks for the local network, and holds the launcher", async () => {
    const bundle = (folder, name) =>
      ['Info.plist', `MacOS/${name}`, 'Resources/electron.icns'].map(
        (file) => `${folder}${name}.app/Contents/${file}`,
      );
    const helper = bundle('Electron.app/Contents/Frameworks/', 'Electron Helper');
    const output = await pack([...bundle('', 'Electron'), ...helper], {
      targets: Platform.MAC.createTarget('dir', Arch.arm64),
    });
    const inBundle = (path) => join(output, 'mac-arm64/Origen Bench.app/Contents', path);
    expect(readFileSync(inBundle('Info.plist'), 'utf8')).toContain(
      'NSLocalNetworkUsageDescription',
    );
    expect(statSync(inBundle('Resources/origen-bench')).mode & 0o111).toBe(0o111);
    expect(statSync(inBundle('MacOS/Origen Bench')).isFile()).toBe(true);
  });
});

import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { startServing } from '#test/package/support/served';
import { CLI } from '#test/support/cli';
import { PATIENTLY } from '#test/support/processes';
import { temporaryFolder } from '#test/support/temporary-folder';

test.runIf(process.platform === 'linux')(
  'on a desktop where Electron fails, a browser gets the address and other users do not',
  async () => {
    const bin = temporaryFolder();
    const asked = join(bin, 'xdg-open.out');
    writeFileSync(join(bin, 'xdg-open'), '#!/bin/sh\nprintf %s "$*" > "$0.out"', { mode: 0o755 });
    const env = { PATH: bin, DISPLAY: ':99', ORIGEN_BENCH_ELECTRON: '/bin/false' };
    const { url, notes, interrupt } = await startServing([process.execPath, CLI, 'open'], { env });

    const page = await vi.waitUntil(
      () => existsSync(asked) && readFileSync(asked, 'utf8'),
      PATIENTLY,
    );
    expect(readFileSync(page, 'utf8')).toContain(url);
    expect(statSync(dirname(page)).mode & 0o077).toBe(0);
    expect((await fetch(url)).status).toBe(200);

    expect(await interrupt()).toBe(0);
    expect(notes()).toMatch(/^The desktop window cannot open because Electron.*\.\n/);
    // As root the window is not tried at all.
    if (process.getuid() === 0) expect(notes()).toContain('\nStart it as an ordinary user.');
    expect(existsSync(page)).toBe(false);
  },
);

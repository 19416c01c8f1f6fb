import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DEFAULT_LINE_SETTINGS } from '#core/formats/line-settings';
import { ConsoleSession } from '#electron/board/console/console-session';
import { lockFileOf } from '#electron/board/console/links/lock-file';
import { openPort, THIS_SYSTEM } from '#electron/board/console/links/open-port';
import { readPort } from '#electron/board/console/links/port-io';
import { serialLink } from '#electron/board/console/links/serial-link';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { attach, describeWithPty } from '../support/sessions';

const isLinux = process.platform === 'linux';

async function openOn(path, system, options = {}) {
  const openLink = serialLink(path, { ...THIS_SYSTEM, ...system });
  const session = new ConsoleSession({ name: path, openLink, ...options });
  onTestFinished(() => session.close());
  await session.connect();
  return session;
}

/** An adapter that records what serialport is asked to do with it. */
function recordingAdapter(overrides = {}) {
  const path = join(temporaryFolder(), 'adapter');
  writeFileSync(path, '');
  const calls = [];
  const record = (name) => async (value) => void calls.push([name, value]);
  const port = {
    isOpen: true,
    read: () => new Promise(() => {}),
    set: record('set'),
    update: record('update'),
    close: record('close'),
    ...overrides,
  };
  return { path, calls, loadBinding: async () => ({ open: async () => port }) };
}

it('changes the rate without closing the port, which would pulse DTR', async () => {
  const { path, calls, loadBinding } = recordingAdapter();
  const session = await openOn(path, { loadBinding, platform: 'linux' });
  await session.changeSettings({ baud: 921600 });
  await session.changeSettings({ baud: 921600, parity: 'none' });
  expect(calls).toEqual([['update', { baudRate: 921600 }]]);
});

it('raises RTS on Windows, where a port opens with it low', async () => {
  const { path, calls, loadBinding } = recordingAdapter();
  const session = await openOn(path, { loadBinding, platform: 'win32' });
  expect(calls).toEqual([['set', { ...session.status.modemLines, brk: false }]]);
});

it('keeps the system’s words when an adapter refuses DTR', async () => {
  const set = () => Promise.reject(new Error('Error: Operation not supported, cannot set'));
  const { path, loadBinding } = recordingAdapter({ set });
  const session = await openOn(path, { loadBinding });
  await expect(session.setModemLines({ dtr: false })).rejects.toThrow(
    /RTS: Operation not supported\. .*adapter that has no break/,
  );
  expect(session.status.modemLines.dtr).toBe(true);
});

describeWithPty('a serial link', () => {
  // Where a read needs a timer to go on, as it did on Node 26, this never ends.
  it('reads each byte as it comes, with no timer running', async () => {
    const pty = await openPty();
    const port = await openPort(pty.path, DEFAULT_LINE_SETTINGS, THIS_SYSTEM);
    onTestFinished(() => port.close());
    const buffer = Buffer.alloc(16);
    for (let byte = 0; byte < 200; byte++) {
      pty.write(Uint8Array.of(byte));
      expect([await readPort(port, buffer), buffer[0]]).toEqual([1, byte]);
    }
  });

  it.runIf(isLinux)('leaves DTR and RTS up when it closes, and keeps an unusual rate', async () => {
    const pty = await openPty();
    execFileSync('stty', ['-F', pty.path, 'hupcl']);
    const { session } = await attach(pty.path, { settings: { baud: 250000 } });
    await session.close();
    expect(String(execFileSync('stty', ['-aF', pty.path]))).toContain('-hupcl');
    const readRate = `import fcntl, os, struct, sys
TCGETS2 = 0x802C542A
print(struct.unpack('11I', fcntl.ioctl(os.open(sys.argv[1], os.O_NOCTTY), TCGETS2, bytes(44)))[-1])`;
    expect(Number(execFileSync('python3', ['-c', readRate, pty.path]))).toBe(250000);
  });

  it('opens a port that has just appeared without first reading all of /proc', async () => {
    const pty = await openPty();
    const path = join(temporaryFolder(), 'adapter');
    const findPortHolders = vi.fn(async () => []);
    const session = await openOn(path, { findPortHolders }, { waitForPort: true });
    findPortHolders.mockClear();
    symlinkSync(pty.path, path);
    await until(() => session.status.state === 'connected');
    expect(findPortHolders).not.toHaveBeenCalled();
  });

  it.runIf(isLinux)('warns of a reader that comes later, for as long as it stays', async () => {
    const pty = await openPty();
    const { session } = await attach(pty.path);
    const reader = spawn('cat', [pty.path]);
    onTestFinished(() => reader.kill());
    await until(() => session.status.warnings.length > 0);
    expect(session.status.warnings[0].cause).toContain(`cat (pid ${reader.pid})`);
    reader.kill();
    await until(() => session.status.warnings.length === 0);
  });

  it('keeps a lock file for minicom, in place of a stale one', async ({ skip }) => {
    const pty = await openPty();
    const file = lockFileOf(pty.path);
    try {
      writeFileSync(file, '2147483647\n');
    } catch {
      skip('this user may not write lock files');
    }
    const { session } = await attach(pty.path);
    expect(readFileSync(file, 'utf8')).toBe(`${String(process.pid).padStart(10)}\n`);
    await session.close();
    expect(existsSync(file)).toBe(false);
  });
});

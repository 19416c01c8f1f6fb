import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { explainOpenFailure } from '#electron/board/console/links/port-problems';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { attach, describeWithPty } from './support/sessions';

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 * 1024 }, (_, index) => index));
const isLinux = process.platform === 'linux';
const warningCodes = (session) => session.status.warnings.map(({ code }) => code);

describeWithPty('a console session', () => {
  it('carries every byte both ways, through a pause, and logs what arrives', async () => {
    const pty = await openPty();
    const logPath = join(temporaryFolder(), 'raw.log');
    const { session, received } = await attach(pty.path, { logPath });
    const resume = session.pause();
    pty.write(EVERY_BYTE);
    await session.write(EVERY_BYTE);
    await until(() => pty.received().length === EVERY_BYTE.length);
    expect(received().length).toBeLessThan(EVERY_BYTE.length);
    resume();
    await until(() => received().length === EVERY_BYTE.length);
    for (const copy of [received(), pty.received(), readFileSync(logPath)]) {
      expect(copy.equals(EVERY_BYTE)).toBe(true);
    }
    expect(session.status).toMatchObject({ state: 'connected', problem: null, logPath });
  });

  it('waits for an unplugged adapter, and replays nothing', async () => {
    const path = join(temporaryFolder(), 'adapter');
    const [first, second] = await Promise.all([openPty(), openPty()]);
    const { session } = await attach(path, { waitForPort: true });
    expect(session.status).toMatchObject({ state: 'waiting', problem: { code: 'port-missing' } });
    symlinkSync(first.path, path);
    await until(() => session.status.state === 'connected');

    const pasting = session.paste('old\n'.repeat(100_000)).catch((error) => error);
    await first.unplug();
    rmSync(path);
    expect(await pasting).toBeInstanceOf(Error);
    await until(() => session.status.state === 'waiting');
    await expect(session.write('lost')).rejects.toMatchObject({ code: 'not-connected' });

    symlinkSync(second.path, path);
    await until(() => session.status.state === 'connected');
    await session.write('new');
    await until(() => second.text().includes('new'));
    expect(second.text()).toBe('new');
  });

  it('closes with the cause when told not to reconnect', async () => {
    const pty = await openPty();
    const { session } = await attach(pty.path, { reconnect: false });
    await pty.unplug();
    await until(() => session.status.state === 'closed');
    expect(session.status.problem.code).toBe('link-lost');
  });

  it('cancels a paste between bursts', async () => {
    const pty = await openPty();
    const { session } = await attach(pty.path);
    const cancelling = new AbortController();
    const onProgress = (sentBytes) => sentBytes > 8 && cancelling.abort();
    const pasting = session.paste('0123456789\nrest', { signal: cancelling.signal, onProgress });
    await expect(pasting).rejects.toThrow();
    await session.write('!');
    await until(() => pty.text().endsWith('!'));
    expect(pty.text()).toBe('0123456789\n!');
  });

  it.runIf(isLinux)('warns of a wrong baud rate until it is changed', async () => {
    const pty = await openPty();
    const { session, text } = await attach(pty.path, { settings: { baud: 9600 } });
    pty.write(Buffer.alloc(64, 0xf8));
    await until(() => warningCodes(session).includes('wrong-baud'));
    await session.changeSettings({ baud: 57600, stopBits: 2 });
    expect(warningCodes(session)).toEqual([]);
    expect(String(execFileSync('stty', ['-aF', pty.path]))).toMatch(/57600 baud.* cstopb/s);
    await expect(session.changeSettings({ baud: 0 })).rejects.toThrow('baud');
    await expect(session.setModemLines({ dtr: false })).rejects.toThrow('pseudo-terminal');
    pty.write('still here');
    await until(() => text().endsWith('still here'));
  });

  it.runIf(existsSync('/dev/full'))('goes on when the log cannot be written', async () => {
    const pty = await openPty();
    const { session, text } = await attach(pty.path, { logPath: '/dev/full' });
    pty.write('shown');
    await until(() => text() === 'shown');
    expect(session.status.warnings[0].cause).toContain('the disk is full');
  });

  it.runIf(isLinux)('names the program that has the port', async () => {
    const pty = await openPty();
    const reader = spawn('sh', ['-c', 'exec 3<"$0"; echo open; exec sleep 999', pty.path]);
    onTestFinished(() => reader.kill());
    await once(reader.stdout, 'data');
    const { session } = await attach(pty.path);
    expect(session.status.warnings[0].cause).toContain(`(pid ${reader.pid})`);
    const busy = { code: 'port-busy', message: expect.stringContaining(`(pid ${process.pid})`) };
    await expect(attach(pty.path)).rejects.toMatchObject(busy);
  });

  it('names a missing port, a plain file, and the group that has access', async () => {
    const path = join(temporaryFolder(), 'ttyUSB9');
    await expect(attach(path)).rejects.toThrow(/no serial port at.*choose another port/);
    writeFileSync(path, '');
    await expect(attach(path)).rejects.toThrow('is not a serial port');

    // Root may open anything, so the refusal is given in serialport's words.
    chmodSync(path, 0o660);
    const refusal = new Error(`Error: Permission denied, cannot open ${path}`);
    expect((await explainOpenFailure(path, refusal)).remedy).toMatch(/usermod -aG \S+ \$USER/);
  });
});

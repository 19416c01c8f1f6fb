import { randomBytes } from 'node:crypto';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { attach } from '#test/electron/board/console/support/sessions';
import { until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { startBoard } from './support/board';

async function boot(options) {
  const board = await startBoard(options);
  onTestFinished(board.stop);
  return board;
}

it('takes typing at the login prompt, and picks up from a half-typed line', async () => {
  const { session, text } = await attach((await boot()).consolePath);
  await session.write('\r');
  await until(() => text().includes('login: '));
  await session.write('root\r');
  await until(() => text().includes('# '));
  await session.paste('echo $((6 * 7))-on-$(uname -m)\r');
  await until(() => text().includes('42-on-armv7l'));

  await session.write('reboo');
  const shell = await openSerialShell(session, { login: 'root' });
  const { output } = await shell.run('cat /proc/device-tree/compatible');
  expect(output).toContain('\0samsung,exynos4210\0');
});

it('waits for a board that is still booting, and logs out again', async () => {
  const { session, text } = await attach((await boot({ waitForBoot: false })).consolePath);
  const shell = await openSerialShell(session, { login: 'root' });
  expect((await shell.run('dmesg')).output).toMatch(/^\[ +0\.000000\] Booting Linux/);

  const lines = [];
  const script = 'trap "" INT QUIT; echo $$; while :; do sleep 1; done';
  const stubborn = await shell.start(script, (line) => lines.push(line));
  await until(() => lines.length > 0);
  await stubborn.stop();
  expect((await shell.run(`grep -s 'State:.[RST]' /proc/${lines[0]}/status`)).output).toBe('');

  await shell.close();
  await until(() => text().endsWith('login: '));
});

it.for(['printk.time=1', 'printk.time=0'])(
  'logs in and uploads in a flood, with %s',
  async (time) => {
    const board = await boot({ kernelArguments: `${time} printk.devkmsg=on` });
    const { session, text } = await attach(board.consolePath);
    const first = await openSerialShell(session, { login: 'root' });
    const flood =
      'while :; do echo "<3>flood: a line from the kernel" >/dev/kmsg; usleep 2000; done';
    await first.run(`setsid sh -c '${flood}' >/dev/null 2>&1 &`);
    await first.close();

    const shell = await openSerialShell(session, { login: 'root' });
    const content = randomBytes(40_000);
    await shell.upload('/tmp/random', content);
    const { output } = await shell.run('base64 /tmp/random');
    expect(Buffer.from(output, 'base64').equals(content)).toBe(true);
    expect(output).not.toContain('flood: ');
    expect(text().split('flood: a line').length).toBeGreaterThan(100);
  },
);

it('names a panic in mid-command, and goes on showing the console', async () => {
  const { session, text } = await attach((await boot()).consolePath);
  const shell = await openSerialShell(session, { login: 'root' });
  const panic = { code: 'kernel-panic', message: expect.stringContaining('sysrq triggered crash') };
  await expect(shell.run('echo c >/proc/sysrq-trigger')).rejects.toMatchObject(panic);
  expect(await shell.closed).toMatchObject(panic);
  await until(() => text().includes('end Kernel panic'));
  await expect(openSerialShell(session, { login: 'root' })).rejects.toMatchObject(panic);
});

it('follows a board that goes away and comes back', async () => {
  const path = join(temporaryFolder(), 'board');
  const board = await boot();
  symlinkSync(board.consolePath, path);
  const { session } = await attach(path);
  const shell = await openSerialShell(session, { login: 'root' });

  await board.stop();
  rmSync(path);
  expect(await shell.closed).toMatchObject({ code: 'link-lost' });
  expect(session.status.state).toBe('waiting');

  symlinkSync((await boot()).consolePath, path);
  await until(() => session.status.state === 'connected');
  const again = await openSerialShell(session, { login: 'root' });
  expect((await again.run('hostname')).output).toBe('exynos4210\n');
});

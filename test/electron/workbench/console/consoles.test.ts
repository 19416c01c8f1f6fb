import { once } from 'node:events';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Workbench } from '#electron/workbench/workbench';
import { describeWithPty } from '#test/electron/board/console/support/sessions';
import { AT_LOGIN, startShellBoard } from '#test/electron/board/console/support/shell-board';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

function start() {
  const workbench = new Workbench(temporaryFolder());
  onTestFinished(() => workbench.close());
  return workbench;
}

test("a console server's lines are parsed, and no settings are chosen for it", async () => {
  const server = createServer((socket) => socket.write('cma: Reserved 16 MiB at 0x7f000000\r\n'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { consoles, sides } = start();
  const address = `tcp://127.0.0.1:${server.address().port}`;
  await consoles.open({ address });
  await until(() => sides.left.model.incidents.length > 0);
  expect(sides.left.model.incidents[0].text).toContain('16 MiB');
  expect(consoles.state().saved).toEqual([{ address, settings: {} }]);
});

describeWithPty("the window's console", () => {
  test('is shared with a connection under any name, and outlives a failed login', async () => {
    const { adapter } = await startShellBoard({ command: AT_LOGIN, env: { PASSWORD: 'sesame' } });
    const { consoles, connection, dataFolder } = start();
    const alias = join(dataFolder, 'by-id');
    symlinkSync(adapter.path, alias);
    await consoles.open({ address: alias });
    const { terminal } = consoles;

    const request = { address: `serial:${adapter.path}` };
    await expect(connection.connect(request)).rejects.toMatchObject({ code: 'password-needed' });
    await connection.connect({ ...request, password: 'sesame' });
    await connection.disconnect();
    expect(consoles.requireOpen()).toBe(terminal);

    const { scrollback, session } = terminal;
    const { pieces } = scrollback.read(0, scrollback.endOffset);
    expect(pieces.map(({ bytes }) => bytes).join('')).not.toMatch(/_ob_|eval|-ok|printf/);
    expect(readFileSync(session.status.logPath, 'utf8')).toContain('_ob_');
  });

  test('no longer calls a serial link lost once its port is back', async () => {
    const { adapter } = await startShellBoard();
    const { connection, dataFolder } = start();
    const path = join(dataFolder, 'adapter');
    symlinkSync(adapter.path, path);
    await connection.connect({ address: `serial:${path}` });
    await adapter.unplug();
    rmSync(path);
    await until(() => connection.state.status === 'lost');
    symlinkSync((await openPty()).path, path);
    await until(() => connection.state.status !== 'lost');
    expect(connection.state.status).toBe('disconnected');
  });

  test('goes on with one capture when its port is opened again, unless that was deleted', async () => {
    const pty = await openPty();
    const { consoles, sides } = start();
    for (const word of ['first', 'second']) {
      await consoles.open({ address: pty.path });
      pty.write(`Kernel panic - not syncing: ${word}\r\n`);
      await until(() => sides.console.model.incidents.some(({ text }) => text.includes(word)));
      await consoles.close();
    }
    const { path } = sides.console.source;
    expect(readFileSync(path, 'utf8')).toMatch(/first.*The console was closed.*second/s);

    rmSync(path);
    await consoles.open({ address: pty.path });
    expect(sides.console.model.incidents).toEqual([]);
  });

  test('stays open when another fails to open, when runs are stopped, and without a log', async () => {
    const { path } = await openPty();
    const workbench = start();
    const { consoles, sides, dataFolder } = workbench;
    writeFileSync(join(dataFolder, 'console-logs'), 'in the way');
    await consoles.open({ address: path });
    expect(workbench.notices).toEqual([expect.stringContaining('no raw log')]);
    await expect(consoles.open({ address: join(dataFolder, 'none') })).rejects.toThrow('no serial');

    const capture = sides.left;
    await sides.stop();
    sides.place('left', null);
    expect(sides.byId(capture.id).state()).toMatchObject({ busy: false, isOpenConsole: true });
    await consoles.close();
    expect(capture.state().isOpenConsole).toBe(false);
  });
});

test('a simulated board with no U-Boot says so at once', async () => {
  const { consoles, library } = start();
  const profileText = JSON.stringify(await library.loadProfile('qemu-exynos4210'));
  await consoles.open({ address: 'sim', profileText, overrides: {}, seed: 1 });
  const { tasks } = consoles.requireOpen();
  tasks.stopAutoboot();
  await until(() => tasks.current.stage === 'failed');
  expect(tasks.current.text).toContain('has no U-Boot');
});

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { until } from '#test/support/pty';
import { connect, ttySettings } from '../support/connected-shell';
import { attach, describeWithPty } from '../support/sessions';

describeWithPty('programs on a serial shell', () => {
  it('talks to a process, discards what it left unread, and restores the tty', async () => {
    const { shell, session, tty, folder } = await connect();
    const found = ttySettings(tty);
    const lines = [];
    const process = await shell.start('read a; echo "got $a"; printf end; exit 3', (line) =>
      lines.push(line),
    );
    expect(session.status.heldFor).toBe('running a program');
    await expect(session.write('x')).rejects.toMatchObject({ code: 'console-held' });
    process.writeLine('one');
    process.writeLine(`touch ${folder}/ran`);
    expect(await process.exited).toBe(3);
    expect(lines).toEqual(['got one', 'end']);
    await shell.close();
    expect(await shell.closed).toBeNull();
    expect(existsSync(join(folder, 'ran'))).toBe(false);
    expect(ttySettings(tty)).toBe(found);
  });

  it('stops a process, and lets it tidy up', async () => {
    const { shell } = await connect();
    const lines = [];
    const script = 'trap "echo tidied; exit 5" INT; echo up; while :; do sleep 0.1; done';
    const process = await shell.start(script, (line) => lines.push(line));
    await until(() => lines.length > 0);
    await process.stop();
    expect([await process.exited, lines]).toEqual([5, ['up', 'tidied']]);
  });

  it('goes on after a deadline, and after the user has left half a line', async () => {
    const { shell, session } = await connect();
    await expect(shell.run('sleep 999', { deadlineMs: 200 })).rejects.toMatchObject({
      code: 'deadline',
    });
    await session.write('echo "unfinished\rmore');
    expect((await shell.run('echo fine')).output).toBe('fine\n');
  });

  it.for(['cat >/dev/null', 'while :; do echo tick; sleep 0.2; done'])(
    'takes over from a workbench that died while running %j',
    async (command) => {
      const { shell, session, adapter, tty } = await connect();
      const found = ttySettings(tty);
      await shell.start(command, () => undefined);
      await session.close();
      const again = await attach(adapter.path);
      const next = await openSerialShell(again.session, { login: 'root' });
      expect((await next.run('echo mine')).output).toBe('mine\n');
      expect(ttySettings(tty)).toBe(found);
    },
  );

  it('is lost with the adapter', async () => {
    const { shell, adapter } = await connect();
    const running = shell.run('sleep 999').catch((error) => error);
    await adapter.unplug();
    expect(await shell.closed).toMatchObject({ code: 'link-lost' });
    expect(await running).toMatchObject({ code: 'link-lost' });
  });
});

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { shellQuote } from '#electron/board/shell';
import { until } from '#test/support/pty';
import { attach, describeWithPty } from './support/sessions';
import { everyNthByte, startShellBoard } from './support/shell-board';

const BINARY = Uint8Array.from({ length: 7000 }, (_, index) => index * 7 + (index >> 8));

async function connect(boardOptions) {
  const board = await startShellBoard(boardOptions);
  const { session, text } = await attach(board.adapter.path);
  board.adapter.write('# ');
  const shell = await openSerialShell(session, { login: 'root' });
  return { ...board, session, text, shell };
}

const ttySettings = ({ path }) => execFileSync('stty', ['-gF', path], { encoding: 'utf8' });

describeWithPty('a serial shell', () => {
  it.for([[['sh', '-i']], [['bash', '--norc', '-i']]])(
    'gives exact output in %j',
    async ([command]) => {
      const { shell } = await connect({ command });
      const awkward = `-it's 100% \\n "é" $HOME !! \ttab\r\n\n[    1.000000] a log line =3\n${'x'.repeat(5000)}`;
      expect(await shell.run(`printf %s ${shellQuote(awkward)}`)).toEqual({
        exitCode: 0,
        output: awkward,
      });
      expect(await shell.run('printf "a\\0b\\n\\n" >&2; exit 7')).toEqual({
        exitCode: 7,
        output: 'a\0b\n\n',
      });
      expect(await shell.run('')).toEqual({ exitCode: 0, output: '' });
      const oldPanic = '[    9.000000] Kernel panic - not syncing: last time';
      expect((await shell.run(`echo '${oldPanic}'`)).output).toBe(`${oldPanic}\n`);
    },
  );

  it.for([
    [['sh', 'md5sum', 'base64', 'tr']],
    [['sh', 'sha256sum', 'cat']],
    [['sh', 'cksum', 'tr']],
  ])('uploads with only %j', async ([tools]) => {
    const { shell, folder } = await connect({ tools });
    const path = join(folder, "it's a file");
    await shell.upload(path, BINARY);
    expect(readFileSync(path).equals(BINARY)).toBe(true);
    await expect(shell.upload(join(path, 'below'), BINARY)).rejects.toThrow(/Cannot write/);
  });

  it('refuses a board on which nothing can be checked', async () => {
    await expect(connect({ tools: ['sh'] })).rejects.toThrow(/none of md5sum/);
  });

  it.for(['[   12.345678] cma: busy\r\n', 'cma: busy\r\n'])('lifts out %j', async (message) => {
    const { shell, wire } = await connect();
    wire.toHost = everyNthByte(97, (byte) => [...Buffer.from(message), byte]);
    const lines = Array.from({ length: 200 }, (_, index) => `line number ${index}\n`).join('');
    expect((await shell.run(`printf %s '${lines}'`)).output).toBe(lines);
  });

  it.for([
    ['drops', []],
    ['changes', [0x41]],
  ])('runs a command once, and whole, when the line %s a byte of it', async ([, replacement]) => {
    const { shell, wire, folder } = await connect();
    let tildes = 0;
    const damage = (byte) => (byte === 0x7e && ++tildes === 2 ? replacement : byte);
    wire.toBoard = everyNthByte(1, damage);
    await shell.run(`echo x~~~ >>${folder}/runs`);
    expect(readFileSync(join(folder, 'runs'), 'utf8')).toBe('x~~~\n');
    expect(tildes).toBeGreaterThan(3);
  });

  it('asks again for output that noise has changed', async () => {
    const { shell, wire } = await connect();
    let carets = 0;
    wire.toHost = everyNthByte(1, (byte) => (byte === 0x5e && ++carets === 1 ? 0x41 : byte));
    expect((await shell.run("printf '\\136'")).output).toBe('^');
  });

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

import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shellQuote } from '#electron/board/shell';
import { isRunning, PATIENTLY } from '#test/support/processes';
import { DROPBEAR_2012, startSshServer } from '#test/support/ssh-server';

async function openShell(options = {}) {
  const server = await startSshServer({ maxCommandBytes: DROPBEAR_2012.maxCommandBytes });
  return { server, shell: await server.connect(options) };
}

test('a command gives its exit code, and both its outputs in order', async () => {
  const { shell } = await openShell();
  const result = await shell.run('echo one; echo two >&2; printf é; exit 7');
  expect(result).toEqual({ exitCode: 7, output: 'one\ntwo\né' });
  expect(await shell.run('kill -TERM $$')).toEqual({ exitCode: 143, output: '' });
  expect((await shell.run('if')).output).toMatch(/syntax/i);
});

test('a command longer than an old Dropbear takes still runs, and keeps its input', async () => {
  const { shell } = await openShell();
  const text = `  it's "$HOME" \\ \n`.repeat(500);
  expect((await shell.run(`printf %s ${shellQuote(text)}`)).output).toBe(text);

  const lines = [];
  const process = await shell.start(`: ${shellQuote(text)}; head -n 1`, (line) => lines.push(line));
  process.writeLine('typed');
  expect(await process.exited).toBe(0);
  expect(lines).toEqual(['typed']);
});

test('an upload arrives byte for byte, and a failed one says why', async () => {
  const { shell, server } = await openShell();
  const content = randomBytes(200_000);
  const path = join(server.home, "it's $(here)");
  await shell.upload(path, content);
  expect(readFileSync(path).equals(content)).toBe(true);
  await expect(shell.upload(join(server.home, 'no', 'folder'), content)).rejects.toThrow(
    'Cannot write',
  );
});

test('a deadline ends a command, and the shell goes on', async () => {
  const { shell } = await openShell();
  await expect(shell.run('sleep 600', { deadlineMs: 50 })).rejects.toThrow('did not finish');
  expect((await shell.run('echo alive')).output).toBe('alive\n');
  await shell.close();
});

test('stopping a process ends its children too', async () => {
  const { shell } = await openShell();
  const pids = [];
  const process = await shell.start('sleep 600 & echo $!; wait', (line) => pids.push(line));
  await expect.poll(() => pids.length, PATIENTLY).toBe(1);
  await process.stop();
  await expect.poll(() => isRunning(pids[0]), PATIENTLY).toBe(false);
});

test('a dropped connection fails what is running, and what is asked afterwards', async () => {
  const { shell, server } = await openShell();
  const process = await shell.start('cat', () => {});
  server.dropConnections();
  await expect(process.exited).rejects.toMatchObject({ code: 'link-lost' });
  expect(await shell.closed).toMatchObject({ code: 'link-lost' });
  await expect(shell.run('true')).rejects.toMatchObject({ code: 'link-lost' });
});

test('keep-alives notice a board that falls silent', async () => {
  const { shell, server } = await openShell({ keepAliveMs: 50 });
  server.fallSilent();
  expect((await shell.closed).message).toContain('stopped answering');
});

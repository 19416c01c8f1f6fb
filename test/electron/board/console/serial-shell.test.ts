import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { shellQuote } from '#electron/board/shell';
import { connect } from './support/connected-shell';
import { describeWithPty } from './support/sessions';
import { everyNthByte } from './support/shell-board';

const BINARY = Uint8Array.from({ length: 7000 }, (_, index) => index * 7 + (index >> 8));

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

  it('runs a command once when the UART holds back the end of each line', async () => {
    const { shell, wire, folder } = await connect();
    let held = Buffer.alloc(0);
    wire.toBoard = (bytes) => {
      const waiting = Buffer.concat([held, bytes]);
      const end = bytes.at(-1) === 0x0a ? Math.max(0, waiting.length - 3) : waiting.length;
      held = waiting.subarray(end);
      return waiting.subarray(0, end);
    };
    const count = join(folder, 'count');
    expect((await shell.run(`echo once >>${count}; cat ${count}`)).output).toBe('once\n');
  });

  it('asks again for output that noise has changed', async () => {
    const { shell, wire } = await connect();
    let carets = 0;
    wire.toHost = everyNthByte(1, (byte) => (byte === 0x5e && ++carets === 1 ? 0x41 : byte));
    expect((await shell.run("printf '\\136'")).output).toBe('^');
  });
});

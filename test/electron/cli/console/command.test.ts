import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startUboot } from '#test/electron/board/console/support/scripted-uboot';
import { describeWithPty } from '#test/electron/board/console/support/sessions';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

const ROOT = join(import.meta.dirname, '../../../..');
const CTRL_T = '\x14';
const PROGRAM = `
import { Command } from 'commander';
import { addConsoleCommand } from '#electron/cli/console/command';
const program = new Command();
addConsoleCommand(program);
await program.parseAsync().catch((error) => { console.error(error.message); process.exitCode = 2; });`;

let folder;
const commandLine = (...words) => [
  process.execPath,
  join(folder, 'dist/cli.js'),
  'console',
  ...words,
];

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  copyFileSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  await build({
    stdin: { contents: PROGRAM, resolveDir: ROOT },
    outfile: join(folder, 'dist/cli.js'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

function startPiped(...words) {
  const [node, ...rest] = commandLine(...words);
  const child = spawn(node, rest);
  onTestFinished(() => child.kill('SIGKILL'));
  let notices = '';
  child.stderr.on('data', (bytes) => (notices += bytes));
  return { child, notices: () => notices, exited: once(child, 'close').then(([code]) => code) };
}

describeWithPty('origen-bench console', () => {
  it('is a terminal with a menu, and leaves the user’s terminal as it was', async () => {
    const board = await openPty();
    const file = join(temporaryFolder(), 'paste.txt');
    writeFileSync(file, 'from a file\n');
    const script = 'before=$(stty -g); "$@" && [ "$before" = "$(stty -g)" ]';
    const user = await openPty([
      'sh',
      '-c',
      script,
      'sh',
      ...commandLine(board.path, '-b', '9600'),
    ]);
    const press = async (keys, answer) => {
      user.write(keys);
      await until(() => user.text().includes(answer));
    };
    await press('', 'at 9600 8N1');
    await press(`ls\x03${CTRL_T}${CTRL_T}${CTRL_T}?`, 'toggle DTR');
    await until(() => board.text() === `ls\x03${CTRL_T}`);
    await press(`${CTRL_T}s${file}x\x7f\r`, 'Sent 12 B');
    await until(() => board.text().endsWith('from a file\n'));
    await press(`${CTRL_T}u115200\r`, 'at 115200 8N1');
    await press(`${CTRL_T}d`, 'has no break, DTR or RTS');
    await press(`${CTRL_T}h`, 'Hex is on');
    board.write('hi');
    await press('', '00000000  68 69');
    await board.unplug();
    await press('', 'has gone');
    await press('x', 'Not sent');
    user.write(`${CTRL_T}q`);
    expect(await user.exited).toBe(0);
  });

  it('maps line ends and Backspace, and echoes locally', async () => {
    const board = await openPty();
    const user = await openPty(commandLine(board.path, '--map', 'ICRCRNL,OCRNL,ODELBS', '-e'));
    await until(() => user.text().includes('Connected'));
    user.write('lx\x7fs\r');
    await until(() => board.text() === 'lx\bs\n' && user.text().includes('lx\b \bs\r'));
    board.write('one\rtwo');
    await until(() => /one\r+\ntwo/.test(user.text()));
    user.write(`${CTRL_T}mnone\r`);
    await until(() => user.text().includes(': none'));
    user.write(`${CTRL_T}e\x7f`);
    await until(() => board.text().endsWith('\x7f') && user.text().includes('Local echo is off'));
  });

  it('asks before a sequence runs a command on this computer', async () => {
    const board = await openPty();
    const folder = temporaryFolder();
    const [file, trace] = [join(folder, 'theirs.json'), join(folder, 'ran')];
    writeFileSync(file, JSON.stringify({ steps: [{ op: 'host', command: `touch ${trace}` }] }));
    const unattended = startPiped(board.path, '--play', file);
    expect(await unattended.exited).toBe(2);
    expect(unattended.notices()).toMatch(/touch .*--allow-host-commands/s);

    const user = await openPty(commandLine(board.path, '--play', file));
    await until(() => user.text().includes('Run them?'));
    expect(existsSync(trace)).toBe(false);
    user.write('y\r');
    await until(() => user.text().includes('has been played'));
    expect(existsSync(trace)).toBe(true);
    user.write(`${CTRL_T}q`);
    expect(await user.exited).toBe(0);
  });

  it('loses no byte to a reader that falls behind', async () => {
    const board = await openPty();
    const log = join(temporaryFolder(), 'raw.log');
    const { child, notices, exited } = startPiped(`serial:${board.path}`, '--log', log);
    child.stdin.end();
    await until(() => notices().includes('Connected'));
    const content = Buffer.from(Array.from({ length: 2_000_000 }, (_, index) => index % 251));
    board.write(content);
    await until(() => readFileSync(log).length > 100_000);
    expect(readFileSync(log).length).toBeLessThan(content.length);

    const chunks = [];
    child.stdout.on('data', (bytes) => chunks.push(bytes));
    await until(() => readFileSync(log).length === content.length);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
    expect(Buffer.concat(chunks).equals(content)).toBe(true);
  });

  it('sends piped input as it is, and then ends', async () => {
    const board = await openPty();
    const { child, exited } = startPiped(board.path, '--linger', '50');
    child.stdout.resume();
    child.stdin.end(`data with ${CTRL_T}q in it\n`);
    expect(await exited).toBe(0);
    await until(() => board.text().endsWith('\n'));
    expect(board.text()).toBe(`data with ${CTRL_T}q in it\n`);
  });

  it('plays a sequence unattended, and fails with it', async () => {
    const uboot = await startUboot();
    const file = join(temporaryFolder(), 'boot.json');
    const steps = [{ op: 'autoboot.stop' }, { op: 'uboot', command: 'nonsense' }];
    writeFileSync(file, JSON.stringify({ steps }));
    const { child, notices, exited } = startPiped(uboot.path, '--play', file);
    child.stdout.resume();
    await until(() => notices().includes('Step 1 of 2'));
    uboot.reset();
    expect(await exited).toBe(2);
    expect(notices()).toMatch(/Step 2 \(nonsense\).*Unknown command/);
  });

  it('ends with the cause when the port is missing, or goes', async () => {
    const board = await openPty();
    const missing = startPiped(join(temporaryFolder(), 'ttyUSB0'));
    const unplugged = startPiped(board.path, '--no-reconnect');
    await until(() => unplugged.notices().includes('Connected'));
    await board.unplug();
    expect([await missing.exited, await unplugged.exited]).toEqual([2, 2]);
    expect(missing.notices()).toMatch(/There is no serial port.*--list/);
    expect(unplugged.notices()).toContain('has gone');
  });
});

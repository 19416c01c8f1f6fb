import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { CLI } from '#test/support/cli';
import { openPty, until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

const CTRL_T = '\x14';

beforeAll(() => {
  if (spawnSync('rb', ['--version']).error)
    throw new Error('This test needs the Debian package lrzsz.');
});

it('ctrl-t y sends a file that lrzsz receives whole, through a damaged block', async () => {
  const [ours, theirs] = [temporaryFolder(), temporaryFolder()];
  // More than 256 blocks, and an end that looks like padding.
  const content = Buffer.concat([randomBytes(270_000), Buffer.alloc(5, 0x1a)]);
  writeFileSync(join(ours, 'my zImage'), content);
  const board = await openPty();
  const user = await openPty([process.execPath, CLI, 'console', board.path]);
  await until(() => user.text().includes('Connected'));

  const receiver = spawn('rb', ['--quiet'], { cwd: theirs, stdio: ['pipe', 'pipe', 'ignore'] });
  onTestFinished(() => receiver.kill());
  const exited = once(receiver, 'exit');
  let relayedBytes = 0;
  const DAMAGED_OFFSET = 5000;
  board.onData((bytes) => {
    const relayed = Buffer.from(bytes);
    const offset = DAMAGED_OFFSET - relayedBytes;
    if (offset >= 0 && offset < relayed.length) relayed[offset] ^= 1;
    relayedBytes += relayed.length;
    receiver.stdin.write(relayed);
  });
  receiver.stdout.on('data', board.write);

  user.write(`${CTRL_T}y${join(ours, 'my zImage')}\r`);
  await until(() => /Sent my_zImage|YMODEM\./.test(user.text()));
  expect(user.text()).toContain('Sent my_zImage (264 KiB, crc32 ');
  expect(await exited).toEqual([0, null]);
  expect(readFileSync(join(theirs, 'my_zImage')).equals(content)).toBe(true);
  expect(user.text()).not.toContain('baud rate is probably wrong');
});

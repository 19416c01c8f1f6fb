import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { parseSequence } from '#core/formats/sequence';
import { parseTarget } from '#core/formats/target';
import { playSequence } from '#electron/board/console/play-sequence';
import { attach } from '#test/electron/board/console/support/sessions';
import { runCli } from '#test/support/cli';
import { openPty, until } from '#test/support/pty';
import { startSer2net } from './support/ser2net';

const EVERY_BYTE = Buffer.from([...Array(256).keys(), 0x0d, 0x00, 0x0d, 0x41, 0xff, 0xff]);
const speedOf = (path) => Number(execFileSync('stty', ['-F', path, 'speed']));

async function startLab(protocol) {
  const pty = await openPty();
  return { pty, ...(await startSer2net(pty.path, protocol)) };
}

it.for(['tcp', 'telnet', 'rfc2217'])(
  '%s:// carries every byte, and is honest about the rate',
  async (protocol) => {
    const { pty, address } = await startLab(protocol);
    const { session, received } = await attach(parseTarget(address), { settings: { baud: 57600 } });
    if (protocol === 'rfc2217') await until(() => speedOf(pty.path) === 57600);
    else await until(() => session.status.warnings.some(({ code }) => code === 'settings-ignored'));

    await session.write(EVERY_BYTE);
    await until(() => pty.received().length >= EVERY_BYTE.length);
    pty.write(EVERY_BYTE);
    await until(() => received().length >= EVERY_BYTE.length);
    expect([pty.received(), received()]).toEqual([EVERY_BYTE, EVERY_BYTE]);
    expect(speedOf(pty.path)).toBe(protocol === 'rfc2217' ? 57600 : 115200);
  },
);

it.for([{ op: 'lines.set', dtr: false }, { op: 'break' }])(
  'a sequence can begin with %j',
  async (step) => {
    const { pty, port } = await startLab('rfc2217');
    const { session } = await attach({ kind: 'tcp', host: '127.0.0.1', port });
    const steps = [step, { op: 'send', text: 'after' }];
    await playSequence(session, parseSequence(JSON.stringify({ steps })));
    await until(() => pty.text() === 'after');
    expect(session.status).toMatchObject({ state: 'connected', warnings: [] });
  },
);

it('names a port that somebody else has, and does not blame the kernel for it', async () => {
  const { pty, address } = await startLab('rfc2217');
  const { session } = await attach(parseTarget(address));
  await session.write('mine');
  await until(() => pty.text() === 'mine');
  const doctor = await runCli(['doctor', '--target', address]);
  expect(doctor).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Port already in use'),
  });
  const boot = await runCli(['boot', '--target', address, '--json']);
  expect(boot.status).toBe(125);
  expect(boot.json.summary).toContain('Port already in use');
});

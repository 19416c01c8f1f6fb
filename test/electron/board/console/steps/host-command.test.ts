import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { parseSequence } from '#core/formats/sequence';
import { playSequence } from '#electron/board/console/play-sequence';
import { runOnHost } from '#electron/board/console/steps/host-command';
import { isRunning } from '#test/support/processes';
import { until } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { scriptUboot } from '../support/scripted-uboot';
import { openWire } from '../support/wire';

const timeoutMs = 60_000;
const sequenceOf = (...steps) => parseSequence(JSON.stringify({ steps }));
const host = (command) => ({ op: 'host', command });

it('plays no step of a sequence with a command that was not allowed', async () => {
  const { session } = await openWire();
  const workingFolder = temporaryFolder();
  const sequence = sequenceOf(host('touch one'), host('touch two'));
  const play = (allowedHostCommands) =>
    playSequence(session, sequence, { workingFolder, allowedHostCommands });
  await expect(play()).rejects.toMatchObject({ code: 'host-command-refused' });
  await expect(play(['touch one'])).rejects.toThrow('"touch two"');
  expect(existsSync(join(workingFolder, 'one'))).toBe(false);
  await play(['touch one', 'touch two']);
  expect(existsSync(join(workingFolder, 'two'))).toBe(true);
});

it('passes on the output, keeps the password back, and fails with the status', async () => {
  vi.stubEnv('ORIGEN_BENCH_PASSWORD', 'sesame');
  const lines = [];
  const running = runOnHost('echo "no relay$ORIGEN_BENCH_PASSWORD" >&2; exit 3', {
    timeoutMs,
    onLine: (line) => lines.push(line),
  });
  vi.unstubAllEnvs();
  await expect(running).rejects.toThrow('exit status 3. It said "no relay".');
  expect(lines).toEqual(['no relay']);
});

it.runIf(process.platform === 'linux')(
  'ends all that a command started when it is cancelled',
  async () => {
    const cancelling = new AbortController();
    let pid;
    const onLine = (line) => ((pid = Number(line)), cancelling.abort(new Error('enough')));
    const running = runOnHost('sleep 999 & echo $!; wait', {
      timeoutMs,
      signal: cancelling.signal,
      onLine,
    });
    await expect(running).rejects.toThrow('enough');
    await until(() => !isRunning(pid));
    await expect(runOnHost('sleep 999', { timeoutMs: 20 })).rejects.toThrow(
      'did not end within 20 ms',
    );
  },
);

it('stops autoboot while the power switch’s command is still running', async () => {
  const { session, port } = await openWire();
  const uboot = scriptUboot(port);
  const workingFolder = temporaryFolder();
  const command = 'echo on; until [ -e done ]; do sleep 0.05; done';
  const sequence = sequenceOf(
    host(command),
    { op: 'autoboot.stop' },
    { op: 'uboot', command: 'version' },
  );
  const playing = playSequence(session, sequence, {
    workingFolder,
    allowedHostCommands: [command],
    onNote: () => uboot.reset(),
  });
  await until(() => uboot.state() === 'prompt');
  writeFileSync(join(workingFolder, 'done'), '');
  await playing;
  expect(uboot.commands).toEqual(['version']);
});

it('does not take the prompt from before a reset for the one after it', async () => {
  const { session, port } = await openWire();
  const uboot = scriptUboot(port);
  port.write('\r\nORIGEN # ');
  const sequence = sequenceOf(host('true'), { op: 'autoboot.stop' });
  const onStep = (_text, stepIndex) => stepIndex === 1 && setTimeout(() => uboot.reset(), 300);
  await playSequence(session, sequence, {
    prompts: { ubootPrompt: 'ORIGEN # ' },
    allowedHostCommands: ['true'],
    onStep,
  });
  expect(uboot.state()).toBe('prompt');
});

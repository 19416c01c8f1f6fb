import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseSequence } from '#core/formats/sequence';
import { playSequence } from '#electron/board/console/play-sequence';
import { stopAutoboot } from '#electron/board/console/stop-autoboot';
import { until } from '#test/support/pty';
import { startUboot } from './support/scripted-uboot';
import { attach, describeWithPty } from './support/sessions';
import { AT_LOGIN, startShellBoard } from './support/shell-board';

const prompts = { ubootPrompt: 'ORIGEN # ' };
const sequenceOf = (...steps) => parseSequence(JSON.stringify({ steps }));

async function attachToUboot(options) {
  const uboot = await startUboot(options);
  return { uboot, ...(await attach(uboot.path)) };
}

describeWithPty('stopping autoboot', () => {
  it('leaves the keyboard free until U-Boot starts, and learns its prompt', async () => {
    const { uboot, session } = await attachToUboot({ prompt: 'Odroid > ' });
    const stopping = stopAutoboot(session);
    await session.write('reboot\r');
    await until(() => uboot.text() === 'reboot\r');
    uboot.reset();
    expect(await stopping).toBe('Odroid > ');
    expect([uboot.state(), uboot.commands]).toEqual(['prompt', []]);
  });

  it('accepts the prompt at which an earlier stop has left the board', async () => {
    const { uboot, session, text } = await attachToUboot({ prompt: 'SMDK # ' });
    uboot.reset();
    await until(text);
    await session.write(' ');
    await until(() => text().endsWith('SMDK # '));
    expect(await stopAutoboot(session, { prompts })).toBe('SMDK # ');
    // By now the banner has left the session's recent output.
    uboot.write(`${'x'.repeat(5000)}\r\nend\r\nSMDK # `);
    await until(() => text().endsWith('end\r\nSMDK # '));
    expect(await stopAutoboot(session, { prompts })).toBe('SMDK # ');
    expect(uboot.text()).toBe(' ');
  });

  it('says so when the kernel starts regardless', async () => {
    const { uboot, session } = await attachToUboot();
    const stopping = stopAutoboot(session, { prompts });
    uboot.reset({ takesKeys: false });
    await until(() => uboot.text());
    uboot.startKernel();
    await expect(stopping).rejects.toMatchObject({ code: 'autoboot-missed' });
    expect(session.status.heldFor).toBeNull();
  });
});

describeWithPty('playing a sequence', () => {
  it('boots a kernel with other arguments', async () => {
    const { uboot, session } = await attachToUboot();
    const sequence = sequenceOf(
      { op: 'autoboot.stop' },
      { op: 'uboot', command: 'setenv bootargs console=ttySAC2 cma=64M', failOn: ['cma'] },
      { op: 'uboot', command: 'boot', until: 'Booting kernel' },
      { op: 'expect', text: 'Starting kernel' },
    );
    const steps = [];
    const onStep = (_text, index) => steps.push(index);
    const playing = playSequence(session, sequence, { prompts, onStep });
    uboot.reset();
    await playing;
    expect(uboot.commands).toEqual(['setenv bootargs console=ttySAC2 cma=64M', 'boot']);
    expect(steps).toEqual([0, 1, 2, 3]);
  });

  it.for([
    [{ command: 'tftp' }, /^Step 1 \(tftp\).*Unknown command/],
    [{ command: 'fatload mmc 0', failOn: ['Unable'] }, /Unable to read file/],
    [{ command: 'bootm', until: 'Starting kernel' }, /came back.*can't get kernel image/],
    [{ command: 'false' }, /exit status 1\.$/],
    [{ command: 'fatload mmc 0' }, /exit status 1.*Unable to read file/],
    [{ command: 'bootm' }, /can't get kernel image/, { hasHush: false }],
  ])('stops at %j', async ([step, message, build]) => {
    const { uboot, session } = await attachToUboot(build);
    uboot.sitAtPrompt();
    const sequence = sequenceOf({ op: 'uboot', ...step }, { op: 'uboot', command: 'version' });
    await expect(playSequence(session, sequence, { prompts })).rejects.toThrow(message);
    expect(uboot.commands).toEqual([step.command]);
  });

  it.for([true, false])('goes on past what worked or may fail; hush is %s', async (hasHush) => {
    const { uboot, session } = await attachToUboot({ hasHush });
    uboot.sitAtPrompt();
    const sequence = sequenceOf(
      { op: 'uboot', command: 'fatload mmc 0', mayFail: true },
      { op: 'uboot', command: 'printenv' },
      { op: 'expect', text: 'bootdelay=3' },
    );
    await playSequence(session, sequence, { prompts });
    expect(uboot.commands).toEqual(['fatload mmc 0', 'printenv']);
  });

  it('restarts a board that sits in U-Boot', async () => {
    const { uboot, session } = await attachToUboot();
    uboot.sitAtPrompt();
    await playSequence(session, sequenceOf({ op: 'reboot' }, { op: 'autoboot.stop' }));
    expect([uboot.commands, uboot.state()]).toEqual([['reset'], 'prompt']);
  });

  it('names a prompt that never comes, and can be cancelled', async () => {
    const { session } = await attachToUboot();
    const impatient = sequenceOf({ op: 'uboot', command: 'version', timeoutMs: 20 });
    await expect(playSequence(session, impatient, { prompts })).rejects.toThrow(
      '"ORIGEN # " did not',
    );
    const endless = sequenceOf({ op: 'expect', text: 'never' });
    const playing = playSequence(session, endless, { signal: AbortSignal.timeout(20) });
    await expect(playing).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it("waits for the board's answer to what is sent, and not for its echo", async () => {
    const { adapter, folder } = await startShellBoard();
    const { session } = await attach(adapter.path);
    const send = (text) => ({ op: 'send', text });
    const silent = sequenceOf(send(': never printed'), send('\r'), {
      op: 'expect',
      text: 'printed',
      timeoutMs: 300,
    });
    await expect(playSequence(session, silent)).rejects.toThrow('"printed" did not appear');

    const slow = sequenceOf(
      send('echo first\rsleep 0.2; echo 42 >~/out; echo second\r'),
      { op: 'expect', text: 'first' },
      { op: 'expect', text: 'second' },
    );
    await playSequence(session, slow);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('42\n');
  });

  it('logs in and runs shell commands until one fails', async () => {
    const { adapter, folder } = await startShellBoard({ command: AT_LOGIN });
    const { session } = await attach(adapter.path);
    const commands = ['echo one >~/out', '(exit 4)', 'echo two >~/out'];
    const sequence = sequenceOf(
      { op: 'login' },
      ...commands.map((command) => ({ op: 'shell', command })),
    );
    await expect(playSequence(session, sequence)).rejects.toThrow(/Step 3.*exit status 4/);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('one\n');
  });
});

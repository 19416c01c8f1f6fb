import { expect, it } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { openPty, until } from '#test/support/pty';
import { startUboot } from './support/scripted-uboot';
import { attach, describeWithPty } from './support/sessions';
import { AT_LOGIN, startShellBoard } from './support/shell-board';

describeWithPty('logging in', () => {
  it('asks for a password, never shows it, and logs out on close', async () => {
    const board = await startShellBoard({ command: AT_LOGIN, env: { PASSWORD: 'sesame' } });
    await until(() => board.tty.text().includes('login: '));
    const { session, text } = await attach(board.adapter.path);
    const open = (password) => openSerialShell(session, { login: 'root', password });

    await expect(open()).rejects.toMatchObject({ code: 'password-needed' });
    await expect(open('wrong')).rejects.toThrow('refused the password for root');
    const shell = await open('sesame');
    expect((await shell.run('echo in')).output).toBe('in\n');
    await shell.close();
    await until(() => text().endsWith('login: '));
    expect(text()).not.toContain('sesame');
    expect(session.status).toMatchObject({ state: 'connected', heldFor: null });
  });

  it('presses Enter when asked to', async () => {
    const script =
      'read a; printf "Please press Enter to activate this console. "; read a; exec sh -i';
    const board = await startShellBoard({ command: ['sh', '-c', script] });
    const { session } = await attach(board.adapter.path);
    const shell = await openSerialShell(session, { login: 'root' });
    expect((await shell.run('echo in')).output).toBe('in\n');
  });

  it.for([{}, { ubootPrompt: 'ORIGEN # ' }])('knows U-Boot, given %j', async (prompts) => {
    const uboot = await startUboot();
    uboot.sitAtPrompt();
    const { session } = await attach(uboot.path);
    const opening = openSerialShell(session, { login: 'root', prompts });
    await expect(opening).rejects.toMatchObject({ code: 'at-uboot' });
    // Enter would have repeated U-Boot's last command.
    expect(uboot.text()).not.toContain('\r');
  });

  it('does not stop a countdown', async () => {
    const uboot = await startUboot();
    const { session, text } = await attach(uboot.path);
    uboot.reset();
    await until(() => text().includes('autoboot'));
    const cancelling = new AbortController();
    const opening = openSerialShell(session, { login: 'root', signal: cancelling.signal });
    await until(() => text().split('\b\b\b').length > 5);
    cancelling.abort(new Error('enough'));
    await expect(opening).rejects.toThrow('enough');
    expect(uboot.text()).toBe('');
  });

  it.for([
    ['', 'no-answer', /printed nothing.*power/],
    ['\r\nStarting kernel ...\r\n', 'no-answer', /last line was "Starting kernel \.\.\."/],
    ['[    2.000000] Kernel panic - not syncing: No init\r\n', 'kernel-panic', /No init/],
    ['\xf8\x80\0\xfe'.repeat(32), 'wrong-baud', /baud rate of 115200/],
  ])('says what is wrong with a board that stops after %j', async ([printed, code, message]) => {
    const pty = await openPty();
    const { session, received } = await attach(pty.path);
    pty.write(Buffer.from(printed, 'latin1'));
    await until(() => received().length === printed.length);
    const error = await openSerialShell(session, { login: 'root', patienceMs: 10 }).catch((e) => e);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

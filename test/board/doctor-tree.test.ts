import { expect, it, onTestFinished } from 'vitest';
import { withOpenInput } from '#electron/board/shell';
import { runCli } from '#test/support/cli';
import { DEAD_DEVICES, errorsOf, SILENT_MISTAKES } from '#test/support/planted-trees';
import { KMSCUBE } from './support/kmscube';
import { startLiveBoard } from './support/live';
import { keepFacts, plantedTree } from './support/planted-tree';

async function bootWith({ source }) {
  const board = await startLiveBoard({ gpu: plantedTree(source) });
  onTestFinished(board.stop);
  const login = ['--identity', board.identityPath, '--accept-new-host-key'];
  const doctor = (target = `ssh://root@127.0.0.1:${board.sshPort}`) =>
    runCli(['doctor', '--target', target, '--json', ...login]);
  return { ...board, doctor };
}

it('follows each dead device to its root, over ssh and over a serial line', async () => {
  const { doctor, shell, consolePath } = await bootWith(DEAD_DEVICES);
  await keepFacts('dead-devices', shell);
  const ssh = await doctor();
  expect(ssh.status).toBe(1);
  expect(errorsOf(ssh.json)).toEqual(DEAD_DEVICES.errors);
  expect((await doctor(`serial:${consolePath}`)).json.findings).toEqual(ssh.json.findings);
});

it('names the mistakes that a probe survives, and a wrong interrupt once it is used', async () => {
  const { doctor, shell } = await bootWith(SILENT_MISTAKES);
  await shell.run(
    `(${withOpenInput(`${KMSCUBE} -c 2`)}) </dev/null >/dev/null 2>&1 &
     until dmesg | grep -q 'job timeout' && dmesg | grep -q 'Timeout waiting'; do sleep 3; done`,
    { deadlineMs: 200_000 },
  );
  await keepFacts('silent-mistakes', shell);
  expect(errorsOf((await doctor()).json)).toEqual(SILENT_MISTAKES.errors);
});

import { dirname } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { shellQuote } from '#electron/board/shell';
import { attach } from '#test/electron/board/console/support/sessions';
import { userMemory } from '#test/simulator/media/support';
import { shippedProfile } from '#test/simulator/support';
import { MALI_MEMORY, STOCK_ORIGEN, toolboxScripts } from '#test/support/android';
import { runLive, startLiveBoard } from './support/live';
import { mkshForBoard } from './support/mksh';

const ROOT = '/origen';
/** EXECSHELL, which runs a script without a first line, is built into Android's mksh. */
const LOGIN_SHELL =
  '#!/bin/busybox sh\nexport PATH=/system/bin EXECSHELL=/system/bin/sh\nexec /system/bin/sh "$@"\n';

function writeCommand(path, text) {
  return `mkdir -p ${dirname(path)}; printf %s ${shellQuote(text)} >${path}`;
}

/** Leaves root with mksh and the toolbox stand-in, and the board with no /bin/sh and no /tmp. */
async function turnIntoAndroid(shell) {
  const files = [
    ...toolboxScripts('/bin/busybox').map(([name, text]) => [`/system/bin/${name}`, text]),
    ...Object.entries(STOCK_ORIGEN).map(([path, text]) => [`${ROOT}/${path}`, text]),
    ['/system/login', LOGIN_SHELL],
    ['/etc/shells', '/system/login\n'],
  ];
  await shell.run(files.map(([path, text]) => writeCommand(path, text)).join('\n'));
  await shell.upload('/system/bin/sh', mkshForBoard());
  const { output } = await shell.run(
    `chmod 755 /system/bin/* /system/login; mkdir -p /data/local/tmp
     echo root::0:0:root:/root:/system/login >/etc/passwd; umount /tmp 2>&-; rm -r /tmp /bin/sh`,
  );
  expect(output).toBe('');
}

let board;
beforeAll(async () => {
  board = await startLiveBoard();
  await turnIntoAndroid(board.shell);
});
afterAll(() => board?.stop());

const LINKS = {
  ssh: () => board.connect(),
  serial: async () => openSerialShell((await attach(board.consolePath)).session, { login: 'root' }),
};

test.each(['ssh', 'serial'])('over %s, the agent runs under toolbox alone', async (link) => {
  const shell = await LINKS[link]();
  const setMemory = (bytes) => `echo ${bytes} >${ROOT}/${MALI_MEMORY}`;
  await shell.run(setMemory(4096));
  const { steps, of, end } = await runLive(
    shell,
    [
      userMemory('memory', '1M'),
      { op: 'command', run: `${setMemory(8192)}; type grep printf stty tr uname; sleep 1` },
    ],
    { root: ROOT, profile: shippedProfile('origen-linaro-3.7') },
  );
  expect(end).toMatchObject({ outcome: 'done' });
  expect(steps).toMatchObject([{ error: null }, { error: null }]);
  expect(of('command.output').filter(({ text }) => text.endsWith('not found'))).toHaveLength(5);
  const mali = of('gpu.memory').filter(({ pool }) => pool === 'mali');
  expect(mali.map(({ bytes }) => bytes)).toEqual([4096, 8192]);
  expect(await shell.run('ls -a /data/local/tmp')).toEqual({ exitCode: 0, output: '.\n..\n' });
  await shell.close();
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { parseWorkload } from '#core/formats/workload/parse';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { attach } from '#test/electron/board/console/support/sessions';
import { KERNEL_ANSWERS, runCli } from '#test/support/cli';
import { answersOf, runLive, startLiveBoard, traces } from './support/live';

const MIXED = ['mixed-1', 'mixed-2', 'mixed-3', 'mixed-4'];
const ANSWERED = ['fragmentation', 'names-and-mappings', 'prime-lifetime', ...MIXED];

const workloadPath = (name) => join(KERNEL_ANSWERS, `${name}.workload.json`);

function expectedSteps(name) {
  const { steps } = JSON.parse(readFileSync(join(KERNEL_ANSWERS, `${name}.expected.json`), 'utf8'));
  return answersOf(steps);
}

/** Its ssh shell only sets the scene and inspects what is left; the runs use the console alone. */
let board;
beforeAll(async () => {
  board = await startLiveBoard({ kernelArguments: 'printk.devkmsg=on' });
});
afterAll(() => board?.stop());

async function logIn() {
  const { session } = await attach(board.consolePath);
  return openSerialShell(session, { login: 'root' });
}

it.for(ANSWERED)('gives the kernel’s answers to %s, from the login prompt', async (name) => {
  const words = ['run', workloadPath(name), '--target', `serial:${board.consolePath}`, '--json'];
  const { status, stderr, json } = await runCli(words);
  expect(status, stderr).toBe(0);
  expect(answersOf(json.steps)).toEqual(expectedSteps(name));
});

it('leaves nothing on the board after a cancel', async () => {
  const before = await traces(board.shell);
  const shell = await logIn();
  const cancelling = new AbortController();
  const steps = [
    { op: 'heap.alloc', bytes: '1M', as: 'held' },
    { op: 'wait', ms: 600_000 },
  ];
  const onEach = ({ type }) => type === 'step' && cancelling.abort();
  const { end } = await runLive(shell, steps, { onEach, signal: cancelling.signal });
  expect(end.outcome).toBe('cancelled');
  await shell.close();
  expect(await traces(board.shell)).toBe(before);
});

it.for(['Y', 'N'])(
  'gives them in a flood of kernel messages, with printk.time=%s',
  async (time) => {
    const flood = await board.shell.start(
      `echo ${time} >/sys/module/printk/parameters/time
     while :; do echo '<3>flood: a line from the kernel' >/dev/kmsg; usleep 20000; done`,
      () => undefined,
    );
    try {
      const workload = parseWorkload(readFileSync(workloadPath('mixed-1'), 'utf8'));
      const shell = await logIn();
      const { steps } = await runLive(shell, workload);
      expect(answersOf(steps)).toEqual(expectedSteps('mixed-1'));
      await shell.close();
    } finally {
      await flood.stop();
    }
  },
);

import { expect, onTestFinished, test } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { attach } from '#test/electron/board/console/support/sessions';
import { answersOf, kernelAnswer, runLive, startLiveBoard, traces } from './support/live';

test("a run through the console gives the kernel's answers while messages cut in", async () => {
  const board = await startLiveBoard();
  onTestFinished(board.stop);
  const before = await traces(board.shell);
  const { session } = await attach(board.consolePath);
  const serial = await openSerialShell(session, { login: 'root' });
  const chatter = 'while :; do echo "<3>usb 1-1: reset" >/dev/kmsg; usleep 200000; done';
  const noise = await board.shell.start(chatter, () => {});

  const { workload, steps } = kernelAnswer('mixed-1');
  const run = await runLive(serial, workload);
  await noise.stop();
  expect(run.end).toMatchObject({ outcome: 'done' });
  expect(answersOf(run.steps)).toEqual(steps);
  expect(await traces(serial)).toBe(before);
});

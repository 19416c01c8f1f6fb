import { expect, test } from 'vitest';
import { OwnTasks } from '#electron/board/collectors/own-tasks';

const run = (task, startUs, timeUs, waitUs = null) => {
  return { type: 'cpu.run', cpu: 1, task, timeUs, runUs: timeUs - startUs, waitUs };
};

function corrected(...runs) {
  const own = new OwnTasks([50, 7]);
  return runs
    .flatMap((one) => own.correct(one))
    .map(({ task, timeUs, runUs }) => [task, timeUs - runUs, timeUs]);
}

test('the agent and the ssh server count together for as long as they kept a task waiting', () => {
  expect(
    corrected(run('game-57', 0, 10), run('sshd-7', 90, 90), run('game-57', 90, 95, 80)),
  ).toEqual([
    ['game-57', 0, 10],
    ['origen-probe-50', 10, 90],
    ['game-57', 90, 95],
  ]);
});

test('the time in which the CPU may have idled is not theirs', () => {
  const runs = [
    run('game-57', 0, 10),
    run('origen-probe-50', 10, 90),
    run('game-57', 90, 95, 3),
    run('game-57', 200, 210, 9),
  ];
  expect(corrected(...runs)).toEqual([
    ['game-57', 0, 10],
    ['origen-probe-50', 87, 90],
    ['game-57', 90, 95],
    ['game-57', 200, 210],
  ]);
});

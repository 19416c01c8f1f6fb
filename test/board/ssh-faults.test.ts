import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { attach } from '#test/electron/board/console/support/sessions';
import { PATIENTLY } from '#test/support/processes';
import { runLive, startLiveBoard, traces } from './support/live';

const LEASE_SECONDS = 10;

/** Takes buffers and starts a stray process, runs the command, and then waits for ever. */
function holding(command) {
  return [
    { op: 'gem.create', client: 'app', bytes: '4M', as: 'frame' },
    { op: 'heap.alloc', bytes: '4M' },
    { op: 'command', run: 'sleep 9999 &' },
    { op: 'command', run: `${command}; sleep 9999` },
  ];
}

function expectLostLink({ events, of }) {
  expect(of('cma.alloc')).toHaveLength(2);
  expect(events.slice(-2)).toMatchObject([
    { type: 'gap' },
    { type: 'run.end', outcome: 'failed', message: expect.any(String) },
  ]);
}

let board;
let untouched;
beforeAll(async () => {
  board = await startLiveBoard();
  untouched = await traces(board.shell);
});
afterAll(() => board?.stop());

const expectCleaned = (shell) => expect.poll(() => traces(shell), PATIENTLY).toBe(untouched);

test('a command that passes its deadline is ended, with its children', async () => {
  const running = board.shell.run('sleep 9999 & sleep 9999', { deadlineMs: 3000 });
  await expect(running).rejects.toThrow('did not finish');
  await expectCleaned(board.shell);
});

test('a cancel leaves nothing behind', async () => {
  const cancel = new AbortController();
  const options = { signal: cancel.signal, onOutput: () => cancel.abort() };
  const { end, steps } = await runLive(board.shell, holding('echo now'), options);
  expect([end.outcome, steps.length]).toEqual(['cancelled', 3]);
  expect(await traces(board.shell)).toBe(untouched);
});

/** A shell on which something happens once the probe's file has arrived. */
async function afterUpload(action) {
  const shell = await board.connect();
  const upload = shell.upload.bind(shell);
  shell.upload = (...parts) => upload(...parts).then(() => action(shell));
  return shell;
}

test('a cancel before the probe has started leaves nothing behind', async () => {
  const cancel = new AbortController();
  const shell = await afterUpload(() => cancel.abort());
  const { events } = await runLive(shell, holding(':'), { signal: cancel.signal });
  expect(events).toEqual([{ type: 'run.end', timeUs: 0, outcome: 'cancelled' }]);
  await expectCleaned(board.shell);
});

test('a link that is lost before the probe has started leaves nothing behind', async () => {
  const shell = await afterUpload((shell) => shell.close());
  await expect(runLive(shell, holding(':'), { leaseSeconds: 3 })).rejects.toThrow('closed');
  await expectCleaned(board.shell);
});

test('a workbench that goes away leaves nothing behind', async () => {
  const shell = await board.connect();
  expectLostLink(await runLive(shell, holding('echo now'), { onOutput: () => shell.close() }));
  await expectCleaned(board.shell);
});

test('a workload that exhausts memory ends the probe, and only the probe', async () => {
  const greedy = { op: 'repeat', times: 8, steps: [{ op: 'memory.pressure', bytes: '200M' }] };
  const { end } = await runLive(board.shell, [...holding(':').slice(0, -1), greedy]);
  expect(end).toMatchObject({ outcome: 'failed', message: expect.stringContaining('memory') });
  await expectCleaned(board.shell);
});

test('with the network down, so that no hang-up arrives, the board cleans up itself', async () => {
  const { session } = await attach(board.consolePath);
  const serial = await openSerialShell(session, { login: 'root' });
  const options = { leaseSeconds: LEASE_SECONDS };
  expectLostLink(await runLive(board.shell, holding('sleep 2; ifconfig eth0 down'), options));
  await expectCleaned(serial);
});

test('a panic ends the run, with all that came before it', async () => {
  const { shell, stop } = await startLiveBoard();
  onTestFinished(stop);
  expectLostLink(await runLive(shell, holding('sleep 2; echo c >/proc/sysrq-trigger')));
  expect(await shell.closed).toMatchObject({ code: 'link-lost' });
});

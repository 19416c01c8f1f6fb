import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readEvents } from '#electron/workbench/storage/read-events';
import { temporaryFolder } from '#test/support/temporary-folder';
import { runLive, startLiveBoard } from './support/live';

// The same requests, in each form in which a kernel can give them to somebody with only a shell.

const STEPS = [
  { op: 'gem.create', client: 'app', bytes: '26M', as: 'hog' },
  { op: 'heap.alloc', bytes: '8M', as: 'refused' },
  { op: 'gem.close', handle: 'hog' },
];
const SERVED = { pages: 6656, error: null };
const REFUSED = { pages: 2048, pfn: null };

let board;
beforeAll(async () => {
  board = await startLiveBoard({ kernelArguments: 'tp_printk' });
});
afterAll(() => board?.stop());

async function inTracing(command) {
  const { output, exitCode } = await board.shell.run(`cd /sys/kernel/debug/tracing && ${command}`);
  expect(exitCode, output).toBe(0);
  return output;
}

async function read(text) {
  const path = join(temporaryFolder(), 'saved.txt');
  writeFileSync(path, text);
  const events = [];
  await readEvents(path, { onEvent: (event) => events.push(event) });
  return (type) => events.filter((event) => event.type === type);
}

async function traceSteps(clock) {
  await inTracing(
    `echo 0 >/proc/sys/kernel/tracepoint_printk && dmesg -c >/dev/null &&
     echo ${clock} >trace_clock && echo 1 >events/cma/enable`,
  );
  await runLive(board.shell, STEPS);
  return inTracing('echo 0 >events/cma/enable && cat trace');
}

test('tp_printk puts the requests in the log, and the failure there counts once', async () => {
  await inTracing('echo 1 >/proc/sys/kernel/tracepoint_printk');
  const live = await runLive(board.shell, STEPS);
  expect(live.of('cma.alloc')).toMatchObject([
    SERVED,
    { ...REFUSED, reportedBy: ['trace', 'log'] },
  ]);

  const of = await read(await inTracing('dmesg'));
  expect(of('cma.alloc')).toMatchObject([SERVED, REFUSED]);
  expect(of('cma.alloc')[0].latencyUs).toBeGreaterThan(0);
  expect(of('cma.alloc-update')).toMatchObject([{ alignOrder: 8, error: 'ENOMEM' }]);
});

test('dmesg and the trace in one file give each request once', async () => {
  const trace = await traceSteps('local');
  const of = await read(`${await inTracing('dmesg')}\n${trace}`);
  expect(of('cma.alloc')).toMatchObject([{ ...REFUSED, error: 'ENOMEM' }, SERVED]);
  expect(of('cma.alloc-update')).toHaveLength(1);
});

test('a trace by the counter clock gives the requests, with no latency', async () => {
  const of = await read(await traceSteps('counter'));
  expect(of('cma.alloc')).toMatchObject([{ ...SERVED, latencyUs: null }, REFUSED]);
  expect(of('trace.read')).toMatchObject([{ events: 5, untimed: 5, damaged: 0 }]);
});

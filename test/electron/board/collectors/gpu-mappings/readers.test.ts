import { expect, test } from 'vitest';
import { Line } from '#core/reading/line-splitter';
import { TraceLine } from '#core/reading/trace/trace-line';
import { AddressSpaces } from '#electron/board/collectors/gpu-mappings/address-spaces';
import { FaultMarks } from '#electron/board/collectors/gpu-mappings/fault-marks';
import { IoctlReader } from '#electron/board/collectors/gpu-mappings/ioctl-reader';
import { JobOwners } from '#electron/board/collectors/gpu-mappings/job-owners';
import { KprobeReader } from '#electron/board/collectors/gpu-mappings/kprobe-reader';
import { eventLog } from '#test/support/event-log';
import { made } from '#test/support/events';

function traced(text, task = 'cube-7 (      7)') {
  const line = new TraceLine();
  line.read(new Line(`${task} [000] ..... 0.000050: ${text}`, 0));
  line.findName();
  return line;
}

const job = (id, pipe = 'pp', task = undefined) =>
  traced(`lima_task: task=${id}, context=1 seqno=1 pipe=${pipe}`, task);

const MESSAGE = 'lima 13000000.gpu: mmu page fault at 0x5000 from bus id 0 on gpmmu';
const loggedLine = () => ({ type: 'log.line', timeUs: 9000, line: 3, text: MESSAGE });
const loggedFault = () => made.fault(9000, 0x5000, { space: null, line: 3 });

function setUp() {
  const { events, onEvent } = eventLog();
  const spaces = new AddressSpaces(onEvent);
  const owners = new JobOwners();
  const ioctls = new IoctlReader(spaces, owners, onEvent);
  const kprobes = new KprobeReader(spaces, owners);
  return {
    events,
    owners,
    report: (...lines) => lines.forEach((line) => ioctls.read(`origen-lima ${line}`)),
    probe(task, ...lines) {
      for (const text of lines) kprobes.handlers[text.split(':')[0]](traced(text, task));
    },
  };
}

const BUFFER = ['open 0 1 7 :cube', 'create 0 1 2 1800 0', 'info 0 1 2 4000'];

test('a closed buffer stays mapped until the job that lists it has ended', () => {
  const { events, owners, report } = setUp();
  report(...BUFFER, 'submit 0 1 7 1');
  owners.queue(job(5));
  report('close 3e8 1 2 1', 'release 3e8 1');
  expect(events).toMatchObject([{ type: 'mmu.map', address: 0x4000, bytes: 0x2000 }]);
  owners.finish({ unit: 'pp', job: 5, timeUs: 90 });
  expect(events.slice(1)).toMatchObject([{ type: 'mmu.unmap', address: 0x4000, timeUs: 90 }]);
});

test('a job that the driver refused keeps nothing', () => {
  const { events, report } = setUp();
  report(...BUFFER, 'submit 0 1 7 1', 'close 3e8 1 2 1');
  expect(events[1]).toMatchObject({ type: 'mmu.unmap', timeUs: 1 });
});

test('two files of one process are two spaces, and a reused address ends its old buffer', () => {
  const { events, report } = setUp();
  report(...BUFFER, 'open 0 2 7 :cube', 'create 0 2 1 1000 1', 'info 0 2 1 4000');
  report('create 0 1 3 1000 0', 'info 0 1 3 5000', 'nonsense', 'lost 0');
  expect(events.map(({ type, space, label }) => [type, space, label])).toEqual([
    ['mmu.map', 'cube (pid 7)', 'GEM handle 2'],
    ['mmu.map', 'cube (pid 7), lima file 2', 'heap GEM handle 1'],
    ['mmu.unmap', 'cube (pid 7)', undefined],
    ['mmu.map', 'cube (pid 7)', 'GEM handle 3'],
    ['gap', undefined, undefined],
  ]);
});

test.each([
  ['cube', ['mmu.map', 'mmu.unmap']],
  ['origen-probe', []],
])("kprobes of %s's thread give %j, whatever else uses drm_mm", (comm, types) => {
  const { events, probe } = setUp();
  const thread = `${comm}-9 (      7)`;
  probe(
    thread,
    'origen_create: (f) flags=0x0',
    `origen_open: (f) bo=0xb0 file=0xf0 comm="${comm}"`,
  );
  probe('Xorg-3 (      3)', 'origen_insert: (f) node=0xd1 bytes=0x5');
  probe(
    thread,
    'origen_insert: (f) node=0xd0 bytes=0x3000',
    'origen_insert: (f) node=0xd2 bytes=0x3',
  );
  probe(
    thread,
    'origen_info: (f) file=0xf0 handle=0x4',
    'origen_find: (f) bo=0xb0',
    'origen_va: (f) va=0x0',
  );
  probe('kworker/0:1-2 (      2)', 'origen_remove: (f) node=0xd2', 'origen_remove: (f) node=0xd0');
  expect(events).toMatchObject(
    types.map((type) => ({ type, space: 'cube (pid 7)', address: 0, bytes: 0x3000 })),
  );
});

test('a logged fault waits for the trace, and takes the time and the owner that it shows', () => {
  const { owners } = setUp();
  const marks = new FaultMarks(owners);
  expect(marks.place([loggedLine()], false, 0)).toEqual([]);

  owners.queue(job(1, 'gp', 'cube-7'));
  owners.queue(job(1, 'pp', 'Xorg-3'));
  owners.run(job(1, 'gp'));
  owners.run(job(1, 'pp'));
  marks.read(traced(`console: ${MESSAGE}`));
  expect(marks.place([], false, 1)).toMatchObject([{ timeUs: 50 }]);
  expect(marks.place([loggedFault()], false, 2)).toMatchObject([
    { timeUs: 50, space: 'cube (pid 7)' },
  ]);
});

test('a fault that the trace never shows is passed on as it is', () => {
  const marks = new FaultMarks(setUp().owners);
  marks.place([loggedLine(), loggedFault()], false, 0);
  expect(marks.place([], false, 60_000)).toMatchObject([loggedLine(), loggedFault()]);
});

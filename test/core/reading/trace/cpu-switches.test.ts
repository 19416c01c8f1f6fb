import { expect, test } from 'vitest';
import { parseTrace } from '#test/support/kmscube-traces';

const time = (us) => (10 + us / 1e6).toFixed(6);
const row = (us, event, cpu = 1) => `   some-task-7   [00${cpu}] d..2.  ${time(us)}: ${event}`;
const kernelSwitch = ([prev, prevPid], state, [next, nextPid]) =>
  `sched_switch: prev_comm=${prev} prev_pid=${prevPid} prev_prio=120 prev_state=${state} ==> next_comm=${next} next_pid=${nextPid} next_prio=-1`;
const kernelWakeUp = ([comm, pid]) =>
  `sched_wakeup: comm=${comm} pid=${pid} prio=120 target_cpu=001`;
const shortSwitch = ([prev, prevPid], state, [next, nextPid]) =>
  `sched_switch:         ${prev}:${prevPid} [120] ${state} ==> ${next}:${nextPid} [-1]`;
const runsOf = (lines) => parseTrace(lines).filter(({ type }) => type === 'cpu.run');

const IDLE = ['swapper/1', 0];
const GAME = ['Web Content', 40];
const WORKER = ['kworker/u4:1', 9];

test.each([
  ['the kernel', kernelSwitch, kernelWakeUp, row],
  [
    'Linux 3.7',
    kernelSwitch,
    ([comm, pid]) => `sched_wakeup: comm=${comm} pid=${pid} prio=120 success=1 target_cpu=001`,
    (us, event) => `   some-task-7   [001] ${time(us)}: ${event}`,
  ],
  [
    'trace-cmd',
    shortSwitch,
    ([comm, pid]) => `sched_waking:         ${comm}:${pid} [120] success=1 CPU:001`,
    (us, event) => `   some-task-7   [001] ${time(us)}: ${event}`,
  ],
  [
    'trace-cmd in the latency layout',
    shortSwitch,
    ([comm, pid]) => `sched_wakeup:         ${comm}:${pid} [120] CPU:001`,
    (us, event) => `some-tas-7       1d..3. ${time(us)}: ${event}`,
  ],
  [
    'perf script',
    kernelSwitch,
    kernelWakeUp,
    (us, event) => `   some-task     7 [001] ${time(us)}: sched:${event}`,
  ],
  [
    'a trace with record-tgid',
    kernelSwitch,
    kernelWakeUp,
    (us, event) => `   some-task-7   (      7) [001] d..2.  ${time(us)}: ${event}`,
  ],
])('switches and wake-ups are read as %s prints them', (_, change, wake, line) => {
  const lines = [
    line(0, wake(GAME)),
    line(10, change(IDLE, 'R', GAME)),
    line(50, wake(WORKER)),
    line(110, change(GAME, 'R+', WORKER)),
    line(130, change(WORKER, 'D', GAME)),
    line(200, change(GAME, 'S', IDLE)),
  ];
  expect(runsOf(lines)).toMatchObject([
    { cpu: 1, task: 'Web Content-40', runUs: 100, waitUs: 10, leaves: 'runnable' },
    { cpu: 1, task: 'kworker/u4:1-9', runUs: 20, waitUs: 60, leaves: 'blocked' },
    { cpu: 1, task: 'Web Content-40', runUs: 70, waitUs: 20, leaves: 'sleeping' },
  ]);
});

test.each([
  ['runnable', ['R', 'R+', '0', '256', '0x400']],
  ['blocked', ['D', 'D|K', 'D|W', '2', '130']],
  ['sleeping', ['S', 'I', 'D|N', 'T', 'Z', 'x', '1', '128', '1026']],
  [undefined, ['t']],
])('a task is left %s by %j', (leaves, states) => {
  const lines = states.map((state, index) => row(index, kernelSwitch(GAME, state, IDLE)));
  expect(runsOf(lines).map((run) => run.leaves)).toEqual(states.map(() => leaves));
});

test('a wake-up of a task that has not yet slept starts no wait', () => {
  const lines = [
    row(0, kernelSwitch(IDLE, 'R', GAME)),
    row(10, kernelWakeUp(GAME), 0),
    row(20, kernelSwitch(GAME, 'S', IDLE)),
    row(500, kernelWakeUp(GAME).replace('wakeup', 'waking'), 0),
    row(505, kernelWakeUp(GAME)),
    row(510, kernelSwitch(IDLE, 'R', GAME)),
    row(600, kernelWakeUp(WORKER)),
  ];
  const [, last] = runsOf(lines);
  expect(last).toMatchObject({ runUs: 90, waitUs: 10 });
  expect(last.leaves).toBeUndefined();
});

test('no turn is made up across lost or filtered switches', () => {
  const lines = [
    row(0, kernelSwitch(IDLE, 'R', WORKER)),
    row(100, kernelSwitch(GAME, 'S', WORKER)),
    'CPU:1 [LOST 12 EVENTS]',
    row(900, kernelSwitch(WORKER, 'S', IDLE)),
  ];
  expect(runsOf(lines)).toMatchObject([
    { task: 'Web Content-40', runUs: 0 },
    { task: 'kworker/u4:1-9', runUs: 0 },
  ]);
});

test('a trace without wake-ups says what that hides', () => {
  expect(parseTrace([row(0, kernelSwitch(GAME, 'S', IDLE))]).at(-1)).toMatchObject({
    source: 'scheduler',
    present: false,
    detail: expect.stringContaining('sched_wakeup'),
  });
});

test('a flip knows who asked for it and when, by the work that its commit queued', () => {
  const work = (name) =>
    `workqueue_queue_work: work struct=ce052656 function=${name} workqueue=events_unbound req_cpu=2 cpu=-1`;
  const flip = (seq) => `drm_vblank_event_delivered: file=407ee79f, crtc=1, seq=${seq}`;
  const lines = [
    row(0, work('commit_work')),
    row(5, work('vmstat_update')),
    row(900, flip(1)),
    row(1900, flip(2)),
  ];
  const [asked, unasked] = parseTrace(lines);
  expect(asked).toMatchObject({ askedAgoUs: 900, askedBy: 'some-task-7' });
  expect(unasked).not.toHaveProperty('askedBy');
});

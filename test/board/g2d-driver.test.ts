import { afterAll, beforeAll, expect, test } from 'vitest';
import { REGISTERS } from '#core/formats/g2d-registers';
import { Random } from '#simulator/engine/random';
import { exec, fillList, gem, repeat, userMemory } from '#test/simulator/media/support';
import { shippedWorkload, simulate } from '#test/simulator/support';
import { runLive, startLiveBoard, traces } from './support/live';

const SEEDS = (process.env.ORIGEN_BENCH_SEEDS ?? '1 2 3').split(' ').map(Number);
const RANDOM_ROUNDS = 8;
const LISTS_IN_A_ROUND = 50;

const close = { op: 'client.close', client: 'app' };
const BUFFERS = [gem('target', '4K'), gem('large', '64K')];
const padding = (length) => Array.from({ length }, () => ({ register: 'FG_COLOR', value: 0 }));
const setting = (register, value = 0) => fillList({ extra: [{ register, value }] });
const addressed = (address) => fillList({ addresses: [{ register: 'DST_BASE_ADDR', ...address }] });
const inFormat = (value, width) => {
  const list = fillList({ width, height: 1 });
  return { ...list, registers: [{ register: 'DST_COLOR_MODE', value }, ...list.registers] };
};

const RULES = [
  ['a list that just fits its buffer', fillList(), null],
  ['an empty list', { op: 'g2d.cmdlist', client: 'app' }, null],
  ['123 commands', fillList({ extra: padding(116) }), null],
  ['124 commands', fillList({ extra: padding(117) }), 'EINVAL'],
  ['122 with an event', fillList({ extra: padding(115), event: true }), null],
  ['123 with an event', fillList({ extra: padding(116), event: true }), 'EINVAL'],
  ['254 registers', fillList({ extra: padding(248) }), 'EINVAL'],
  ['the last register', setting(0x880), null],
  ['one past the last', setting(0x884), 'EINVAL'],
  ['the start register', setting(0x100), 'EINVAL'],
  ['an odd offset', setting(0x106), 'EINVAL'],
  ['high bits in an offset', setting(0x1700), null],
  ['an address among registers', setting('MSK_BASE_ADDR'), 'EINVAL'],
  ['a register among addresses', addressed({ register: 0x408, value: 1 }), 'EINVAL'],
  ['high bits in an address', addressed({ register: 0x1404, value: 1 }), 'EFAULT'],
  ['an unknown handle', addressed({ value: 99 }), 'EFAULT'],
  ['no width', fillList({ width: 0 }), 'EFAULT'],
  ['no height', fillList({ height: 0 }), 'EFAULT'],
  ['8001 columns', fillList({ width: 8001, height: 1 }), 'EFAULT'],
  ['8000 rows', fillList({ height: 8000, stride: 0 }), null],
  ['8001 rows', fillList({ height: 8001, stride: 0 }), 'EFAULT'],
  ['a pixel too many', fillList({ width: 33 }), 'EFAULT'],
  ['a stride that wraps', fillList({ height: 3, stride: 2 ** 31 }), null],
  ['2048 pixels of RGB565', inFormat(2, 2048), null],
  ['2049 of them', inFormat(2, 2049), 'EFAULT'],
  ['1366 pixels of three bytes', inFormat(7, 1366), 'EFAULT'],
  ['4096 pixels of A8', inFormat(11, 4096), null],
  ['a register whose second value is too large', setting('DST_RIGHT_BOTTOM', 0x400020), null],
  ['an unchecked mask', addressed({ register: 'MSK_BASE_ADDR', handle: 'target' }), null],
  ['an empty userptr', addressed({ register: 0x500, memory: 'user', bytes: 0 }), 'EFAULT'],
  ['a userptr past its memory', addressed({ memory: 'user', bytes: '1M' }), 'EFAULT'],
  ['a userptr short of its rectangle', addressed({ memory: 'user', bytes: 4095 }), 'EFAULT'],
  ['a released userptr', addressed({ memory: 'gone' }), 'EFAULT'],
  ['a userptr', addressed({ memory: 'user' }), null],
  ['the same userptr', addressed({ memory: 'user' }), null],
  ['an exec of nothing', { ...exec(), client: 'other' }, 'EPERM'],
];

function randomList(random) {
  const pick = (values) => values[Math.floor(random.next() * values.length)];
  const sometimes = (share) => random.next() < share;
  const point = (edges) => (pick(edges) << 16) | pick(edges);
  const window = (side) => [
    [`${side}_COLOR_MODE`, pick([0, 1, 2, 4, 7, 8, 11, 0x21])],
    [`${side}_STRIDE`, pick([0, 64, 128, 128, 512, 2 ** 31])],
    [`${side}_LEFT_TOP`, point([0, 0, 0, 0, 4, 40])],
    [`${side}_RIGHT_BOTTOM`, point([1, 8, 8, 32, 32, 33, 128, 0x2008, 8001])],
  ];
  const oddOffsets = [0x100, 0x106, 0x304, 0x880, 0x884, 0x1408, REGISTERS.DST_RIGHT_BOTTOM];
  const registers = [...window('SRC'), ...window('DST')]
    .filter(() => sometimes(0.8))
    .concat(sometimes(0.2) ? [[pick(oddOffsets), point([8, 64])]] : [])
    .map(([register, value]) => ({ register, value }));
  const buffers = [...Array(4).fill({ handle: 'large' }), { handle: 'target' }, { memory: 'user' }];
  const addresses = Object.entries({
    0x304: 0.4,
    0x404: 0.8,
    0x520: 0.1,
    0x408: 0.03,
    0x1318: 0.03,
  })
    .filter(([, share]) => sometimes(share))
    .map(([register]) => ({ register, ...(sometimes(0.05) ? { value: 99 } : pick(buffers)) }));
  if (sometimes(0.5)) addresses.reverse();
  return { op: 'g2d.cmdlist', client: 'app', registers, addresses, event: sometimes(0.2) };
}

function randomLists(seed) {
  const random = new Random(seed);
  const round = () => Array.from({ length: LISTS_IN_A_ROUND }, () => randomList(random));
  return Array.from({ length: RANDOM_ROUNDS }, () => [...BUFFERS, ...round(), close]).flat();
}

/** Without the function's name, which depends on what the compiler inlined. */
function complaintsIn(lines) {
  const texts = lines.map(({ text }) => text.replace(/\[drm:[\w.]+]/, ''));
  return texts.filter((text) => text.includes('g2d: '));
}

let board;
beforeAll(async () => {
  board = await startLiveBoard();
});
afterAll(() => board?.stop());

// A refused list keeps its rectangles for its next turn, so this is one run, on a fresh boot.
test('the driver and the simulator accept and refuse the same command lists', async () => {
  const release = { op: 'memory.release', memory: 'gone' };
  const setUp = [userMemory('user', '64K'), userMemory('gone', '4K'), release, ...BUFFERS];
  const workload = [
    ...setUp,
    ...RULES.map(([, step]) => step),
    ...[close, ...BUFFERS, repeat(65, fillList()), close],
    ...SEEDS.flatMap(randomLists),
  ];
  const live = await runLive(board.shell, workload);
  const simulation = simulate(workload);
  expect(live.end).toMatchObject({ outcome: 'done' });

  const ruled = live.steps.slice(setUp.length, setUp.length + RULES.length);
  expect(ruled.map(({ error }, at) => [RULES[at][0], error])).toEqual(
    RULES.map(([name, , error]) => [name, error]),
  );
  expect(ruled.slice(-3, -1).map(({ variant }) => variant)).toEqual([
    'userptr miss',
    'userptr hit',
  ]);

  const verdict = ({ index, error, skipped, cmaUsedPages }) => [
    index,
    error,
    skipped,
    cmaUsedPages,
  ];
  for (const step of live.steps)
    expect(verdict(simulation.steps[step.index])).toEqual(verdict(step));
  const lists = live.steps.filter(({ op }) => op === 'g2d.cmdlist');
  const errors = new Set(lists.map(({ error }) => error));
  expect(errors).toEqual(new Set([null, 'EINVAL', 'EFAULT', 'ENOMEM']));
  expect(lists.filter(({ error }) => !error).length).toBeGreaterThan(lists.length / 4);
  expect(complaintsIn(simulation.of('log.line'))).toEqual(complaintsIn(live.of('log.line')));
});

test('what would harm the driver never reaches it', async () => {
  const twice = [1, 2].map((value) => ({ register: 'DST_BASE_ADDR', value }));
  const { steps, of } = await runLive(board.shell, [
    ...BUFFERS,
    userMemory('user', '64M'),
    fillList({ extra: padding(249) }),
    fillList({ addresses: twice }),
    addressed({ memory: 'user' }),
    setting('DST_RIGHT_BOTTOM', 0x400020),
    exec(),
  ]);
  expect(steps.slice(3).map(({ skipped }) => skipped)).toEqual([
    expect.stringContaining('leaks its slot until reboot'),
    expect.stringContaining('loses track of a buffer'),
    expect.stringContaining('never unpins'),
    undefined,
    expect.stringContaining('is set twice'),
  ]);
  expect(complaintsIn(of('log.line'))).toEqual([]);
});

test('an engine that does not answer is waited for once, and the board stays usable', async () => {
  const before = await traces(board.shell);
  const drawingsOf = async () => {
    const { steps, end } = await runLive(board.shell, shippedWorkload('probe-g2d'));
    expect(end).toMatchObject({ outcome: 'done' });
    return steps.filter(({ op }) => op.startsWith('g2d.'));
  };
  const [first, ...rest] = await drawingsOf();
  expect(first).toMatchObject({ error: 'ETIMEDOUT' });
  expect(first.verified).toBeUndefined();
  for (const step of rest) expect(step.skipped).toMatch(/did not answer an earlier|System MMU/);
  for (const step of await drawingsOf()) expect(step.skipped).toMatch(/was reset|System MMU/);

  const prime = await runLive(board.shell, shippedWorkload('probe-prime'));
  expect(prime.steps.filter(({ error, verified }) => error || verified === false)).toEqual([]);
  expect(await traces(board.shell)).toBe(before);
  const log = await board.shell.run('dmesg | grep -c -e "resetting engine" -e Oops -e BUG');
  expect(log.output.trim()).toBe('1');
});

test('closing a file on an unanswered job also ends all drawing', async () => {
  const fresh = await startLiveBoard();
  try {
    const job = [gem('target', '4K'), fillList(), exec(true)];
    const { steps } = await runLive(fresh.shell, [...job, close, ...job]);
    expect(steps[2]).toMatchObject({ error: null });
    expect(steps.at(-1).skipped).toContain('did not answer');
  } finally {
    await fresh.stop();
  }
});

import { expect, test } from 'vitest';
import { shippedProfile, simulate } from '../../support';
import { exec, fillList, gem, repeat, userMemory, withKernel } from '../support';

function run(steps, profile = shippedProfile('odroid-u3')) {
  const result = simulate([gem('target', '4K'), userMemory('user', '4K'), ...steps], profile);
  return { ...result, errors: result.steps.slice(2).map(({ error }) => error) };
}

const padding = (length) => Array.from({ length }, () => ({ register: 'FG_COLOR', value: 0 }));
const setting = (register, value = 0) => fillList({ extra: [{ register, value }] });
const addressed = (address) => fillList({ addresses: [{ register: 'DST_BASE_ADDR', ...address }] });

test.each([
  ['a list that just fits its buffer', fillList(), null, ''],
  ['123 commands', fillList({ extra: padding(116) }), null, ''],
  ['124 commands', fillList({ extra: padding(117) }), 'EINVAL', 'too big'],
  ['123 with an event', fillList({ extra: padding(116), event: true }), 'EINVAL', 'too big'],
  ['255 registers', fillList({ extra: padding(249) }), 'EINVAL', 'exceeds limit'],
  ['the last register', setting(0x880), null, ''],
  ['the start register', setting(0x100), 'EINVAL', 'offset: 0x100'],
  ['an odd offset', setting(0x106), 'EINVAL', 'offset: 0x106'],
  ['high bits in an offset', setting(0x1700), null, ''],
  ['an address among registers', setting('MSK_BASE_ADDR'), 'EINVAL', 'offset: 0x520'],
  ['a register among addresses', addressed({ register: 0x408, value: 1 }), 'EINVAL', '0x408'],
  ['high bits in an address', addressed({ register: 0x1404, value: 1 }), 'EFAULT', '[5124]'],
  ['an unknown handle', addressed({ value: 99 }), 'EFAULT', ''],
  ['no width', fillList({ width: 0 }), 'EFAULT', 'width[0]'],
  ['8001 rows', fillList({ height: 8001, stride: 0 }), 'EFAULT', 'height[8001]'],
  ['a pixel too many', fillList({ width: 33 }), 'EFAULT', '[4099] is out of range [4096]'],
  ['a stride that wraps', fillList({ height: 3, stride: 2 ** 31 }), null, ''],
  ['an unchecked mask', addressed({ register: 'MSK_BASE_ADDR', handle: 'target' }), null, ''],
  ['an empty userptr', addressed({ register: 0x500, memory: 'user', bytes: 0 }), 'EFAULT', 'size'],
  ['a long userptr', addressed({ memory: 'user', bytes: '8K' }), 'EFAULT', 'user pages'],
  ['an exec of nothing', exec(), 'EPERM', 'no inuse cmdlist'],
])('6.1 judges %s', (_, step, error, complaint) => {
  const { errors, log } = run([step]);
  expect(errors).toEqual([error]);
  expect(log).toEqual(complaint ? [expect.stringContaining(complaint)] : []);
});

test.each([
  ['3.6', [null, null, 'EFAULT']],
  ['4.1', [null, 'EFAULT', null]],
  ['6.1', ['EFAULT', 'EFAULT', null]],
])('%s checks strides, areas and userptrs in its own way', (version, expected) => {
  const lists = [
    fillList({ stride: 256 }),
    fillList({ height: 33 }),
    addressed({ memory: 'user' }),
  ];
  expect(run(lists, withKernel('odroid-u3', version)).errors).toEqual(expected);
});

test('the 64 lists are shared, and come back when they have run', () => {
  const other = { op: 'g2d.cmdlist', client: 'other' };
  const { errors } = run([repeat(64, fillList()), other, exec(), other]);
  expect(errors).toEqual([...Array(64).fill(null), 'ENOMEM', null, null]);
});

test('each list with too many commands is lost for good', () => {
  const { errors } = run([repeat(64, fillList({ extra: padding(249) })), fillList()]);
  expect(errors.at(-1)).toBe('ENOMEM');
});

test('a refused list leaves its rectangle behind for its next turn', () => {
  const bare = fillList({ registers: [] });
  const { errors } = run([addressed({ value: 99 }), repeat(64, bare)]);
  expect(errors).toEqual([...Array(64).fill('EFAULT'), null]);
});

test('a register set twice passes on its first value and faults on its second', () => {
  const { errors, of } = run([setting('DST_RIGHT_BOTTOM', 0x400020), exec()]);
  const { address, bytes } = of('mmu.map').find(({ label }) => label === 'target');
  expect(errors).toEqual([null]);
  expect(of('mmu.fault')).toMatchObject([{ address: address + bytes, unit: '10a40000.sysmmu' }]);
});

test('events come for the lists that ask, and 128 unread ones fill the file', () => {
  const events = (count) => ({ op: 'g2d.events', client: 'app', count });
  const asking = fillList({ event: true });
  const few = run([asking, fillList(), asking, exec(true), events(2), events(1)]);
  expect(few.steps.slice(-2).map(({ verified }) => verified)).toEqual([true, false]);
  const many = run([repeat(128, asking, exec()), asking, events(128), asking]);
  expect(many.errors.slice(-4)).toEqual([null, 'ENOMEM', null, null]);
});

test('a list keeps its buffer after the handle is closed, until it has run', () => {
  const { events, of } = run([fillList(), { op: 'gem.close', handle: 'target' }, exec(true)]);
  expect(of('buffer.hold').at(-1)).toMatchObject({ kind: 'device', holder: '10800000.g2d' });
  const last = events.slice(-5).map(({ type }) => type);
  expect(last).toEqual(['buffer.drop', 'mmu.unmap', 'cma.release', 'buffer.free', 'run.end']);
});

test('closing the file resets an engine that needs over 100 ms, and frees everything', () => {
  const slow = fillList({ width: 1024, height: 8000, stride: 0 });
  const close = { op: 'client.close', client: 'app' };
  const profile = shippedProfile('odroid-u3', { g2d: { route: 'drm', clockMhz: 1 } });
  const { log, of } = run([slow, exec(true), slow, exec(true), slow, close], profile);
  expect(log).toEqual([expect.stringContaining('wait timed out, resetting engine...')]);
  expect(of('buffer.free')).toHaveLength(1);
});

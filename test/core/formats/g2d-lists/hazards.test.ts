import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandListFor } from '#core/formats/g2d-lists/command-list';
import { findExecutionHazard, findSubmissionHazard } from '#core/formats/g2d-lists/hazards';
import { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { REGISTERS } from '#core/formats/g2d-registers';
import { findV4l2Hazard, findV4l2Limit } from '#core/formats/g2d-lists/v4l2-route';
import { draw } from '#simulator/media/g2d/draw';

const BUFFER_BYTES = 4096;
const SURFACE = { handle: 'a', width: 32, height: 32, format: 'argb8888' };
const COPY = { op: 'g2d.copy', source: SURFACE, destination: SURFACE };
const LIST = commandListFor(COPY);
const to = (changes) => ({ ...COPY, destination: { ...SURFACE, ...changes } });
const hazardOf = (list, hasSystemMmu = true) =>
  findExecutionHazard(list, { hasSystemMmu, bytesOf: () => BUFFER_BYTES });
const plus = (register) => ({ ...LIST, registers: [...LIST.registers, { register, value: 1 }] });

test.each(['g2d.fill', 'g2d.copy', 'g2d.scale', 'g2d.blend'])('%s is safe', (op) => {
  expect(hazardOf(commandListFor({ ...COPY, op, colour: 0, mode: 'over' }))).toBeNull();
});

test.each([
  ['past its buffer', commandListFor(to({ stride: 132 }))],
  ['past its buffer', commandListFor(to({ stride: 2 ** 31 }))],
  ['set twice', plus(REGISTERS.DST_STRIDE)],
  ['unknown', plus(0x200)],
  ['unknown', plus(REGISTERS.BITBLT_COMMAND)],
  ['unknown', { ...LIST, addresses: [...LIST.addresses, { register: REGISTERS.MSK_BASE_ADDR }] }],
  ['no buffer', { ...LIST, addresses: LIST.addresses.slice(1) }],
  ['too small', commandListFor({ ...COPY, source: { ...SURFACE, height: 8 } })],
])('a hazard is found: %s', (words, list) => {
  expect(hazardOf(list)).toContain(words);
});

test('a userptr needs a System MMU', () => {
  const list = commandListFor(to({ handle: undefined, memory: 'user' }));
  expect([hazardOf(list), hazardOf(list, false)]).toEqual([null, expect.stringContaining('MMU')]);
});

test('lists that harm the driver are not even to be submitted', () => {
  const { registers, addresses } = LIST;
  const lists = [
    LIST,
    { ...LIST, registers: Array(255).fill(registers[0]) },
    { ...LIST, addresses: [...addresses, addresses[0]] },
  ];
  expect(lists.map((list) => findSubmissionHazard(list) !== null)).toEqual([false, true, true]);
});

test('a list without a hazard keeps the simulated engine inside its buffers', () => {
  const scale = commandListFor({ ...to({ height: 16 }), op: 'g2d.scale' });
  const change = fc.tuple(fc.nat(scale.registers.length - 1), fc.nat(31));
  let safeLists = 0;
  const property = fc.property(fc.array(change, { maxLength: 3 }), (changes) => {
    const registers = structuredClone(scale.registers);
    for (const [at, bit] of changes) registers[at].value = (registers[at].value ^ (1 << bit)) >>> 0;
    if (hazardOf({ ...scale, registers })) return;
    safeLists++;
    let end = 0;
    const reach = (address, bytes) => (end = Math.max(end, address + bytes.length));
    draw(new RegisterFile(registers), { read: reach, write: reach });
    expect(end).toBeLessThanOrEqual(BUFFER_BYTES);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(safeLists).toBeGreaterThan(100);
});

test('V4L2 has limits, and one hazard', () => {
  const operations = [COPY, { ...COPY, op: 'g2d.blend' }, to({ stride: 256 }), to({ width: 4096 })];
  expect(operations.map((one) => findV4l2Limit(one) !== null)).toEqual([false, true, true, true]);
  expect(findV4l2Hazard(COPY)).toBeNull();
  expect(findV4l2Hazard(to({ rectangle: { x: 1, y: 0, width: 32, height: 32 } }))).toMatch(
    'leaves',
  );
});

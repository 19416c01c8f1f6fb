import { expect, test } from 'vitest';
import { parseWorkload } from '#core/formats/workload/parse';

const SURFACE = { handle: 'a', width: 8, height: 8 };
const COPY = { op: 'g2d.copy', source: SURFACE, destination: SURFACE };

function parse(step) {
  const steps = [{ op: 'gem.create', bytes: 1, as: 'a' }, step];
  const workload = { name: 'test', steps: steps.map((one) => ({ client: 'app', ...one })) };
  return parseWorkload(JSON.stringify(workload)).steps[1];
}

test('a register is given by name or by offset', () => {
  const registers = ['ROP4', '0x614', 1556].map((register) => ({ register, value: '0xcc' }));
  const step = parse({ op: 'g2d.cmdlist', registers });
  expect(step.registers).toEqual(Array(3).fill({ register: 0x614, value: 0xcc }));
});

test.each([
  ['give "handle" or "memory"', { ...COPY, source: { width: 8, height: 8 } }],
  ['labels a handle', { ...COPY, source: { memory: 'a', width: 8, height: 8 } }],
  ['differ in size', { ...COPY, source: { ...SURFACE, width: 4 } }],
  ['different buffers', { ...COPY, check: true }],
  ['32-bit', { op: 'g2d.fill', destination: SURFACE, colour: 2 ** 32 }],
  ['DST_STRIDE', { op: 'g2d.cmdlist', registers: [{ register: 'STRIDE', value: 0 }] }],
])('a bad step is refused with: %s', (words, step) => {
  expect(() => parse(step)).toThrow(words);
});

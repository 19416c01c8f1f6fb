import { expect, test } from 'vitest';
import { shippedProfile } from '#test/simulator/support';

test.each([
  [{ allocator: 'block' }, 'gpu.allocator', 'mali'],
  [{ allocator: 'buddy' }, 'gpu.allocator', 'mali'],
  [{ ump: { backend: 'dedicated' } }, 'gpu.ump.backend', 'ump'],
])('%j needs its carve-out', (settings, field, name) => {
  const gpu = { driver: 'vendor', ppCount: 4, clocksMhz: [267], ...settings };
  const parse = (carveouts) => () =>
    shippedProfile('origen-linaro-3.7', { gpu, memory: { base: '1G', bytes: '1G', carveouts } });
  expect(parse([])).toThrow(new RegExp(`:1:\\d+: ${field}: .*add a region named "${name}"`));
  expect(parse([{ name, base: '0x60000000', bytes: '8M' }])).not.toThrow();
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textOf } from '#electron/cli/print-long-json';
import { SEED } from '#test/core/reading/support';

test('writes what JSON.stringify does, with any iterable as a list', () => {
  const property = fc.property(fc.array(fc.jsonValue()), fc.jsonValue(), (list, other) => {
    const text = [...textOf({ list: list.values(), absent: undefined, other })].join('');
    expect(text).toBe(`${JSON.stringify({ list, other }, null, 2)}\n`);
  });
  fc.assert(property, SEED);
});

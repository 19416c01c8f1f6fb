import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyIndex } from '#core/base/text/key-index';

const keysIn = (keys, text) =>
  new KeyIndex(keys.map((key) => ({ key }))).entriesIn(text).map(({ key }) => key);

test('keys are found whatever the case, digits and blanks, in the order given', () => {
  const keys = ['failed', 'mmc0: error', 'fail', 'timeout', 'error -'];
  expect(keysIn(keys, 'MMC1:\t Error  -110, init FAILED and failed again')).toEqual([
    'failed',
    'mmc0: error',
    'fail',
    'error -',
  ]);
  expect(keysIn(keys, 'fai l, time out')).toEqual([]);
});

test('keys that overlap or hold each other are all found', () => {
  const textOf = (limits) => fc.string({ unit: fc.constantFrom(...'abB :'), ...limits });
  const plain = (text) => text.toLowerCase().replace(/ +/g, ' ');
  const keyList = fc.array(textOf({ minLength: 1, maxLength: 5 }), { maxLength: 12 });
  const property = fc.property(keyList, textOf({ maxLength: 40 }), (keys, text) => {
    expect(keysIn(keys, text)).toEqual(keys.filter((key) => plain(text).includes(plain(key))));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

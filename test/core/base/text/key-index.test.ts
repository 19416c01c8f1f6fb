import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codesOf } from '#core/base/text/codes';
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

test('the marks in some bytes are those of the keys in their text, wherever the keys lie', () => {
  const keys = ['ab', 'b a', 'aab0', 'bbbbb', '\0'];
  const index = new KeyIndex(keys.map((key, place) => ({ key, marks: 1 << place })));
  const text = fc.string({ unit: fc.constantFrom(...'aAbb  7c→'), maxLength: 14 });
  const property = fc.property(text, (line) => {
    const marks = index.entriesIn(line).reduce((all, entry) => all | entry.marks, 0);
    expect(index.marksIn(codesOf(`ab${line}ab`), 2, 2 + line.length)).toBe(marks);
  });
  fc.assert(property, { seed: 4210, numRuns: 3000 });
});

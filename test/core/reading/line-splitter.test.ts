import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineSplitter } from '#core/reading/line-splitter';
import { SEED } from './support';

function split(chunks, maxLength?) {
  const lines = [];
  const splitter = new LineSplitter(
    ({ text, isCut }) => lines.push(isCut ? `${text}…` : text),
    maxLength,
  );
  chunks.forEach((chunk) => splitter.push(chunk));
  splitter.flush();
  return lines;
}

test.each(['\n', '\r\n', '\r\r\n', '\n\r', '\r'])('%j ends one line', (ending) => {
  const lines = ['', 'a', '', '', 'b', 'c'];
  expect(split([lines.join(ending)])).toEqual(lines);
});

test('drops what lies past the cap, and goes on with the next line', () => {
  expect(split(['abc', 'defg', 'hi\nabcd\nabcde\n'], 4)).toEqual(['abcd…', 'abcd', 'abcd…']);
});

test('shows a prompt that has no line end yet', () => {
  const splitter = new LineSplitter(() => {});
  splitter.push('done\r\nlog');
  splitter.push('in: ');
  expect(splitter.unfinished).toBe('login: ');
});

test('gives the same lines however the text is divided', () => {
  const chunks = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\r', '\n') }));
  const property = fc.property(chunks, (pieces) => {
    expect(split(pieces, 3)).toEqual(split([pieces.join('')], 3));
  });
  fc.assert(property, { ...SEED, numRuns: 1000 });
});

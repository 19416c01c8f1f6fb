import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '#core/base/errors';
import { parseProfile } from '#core/formats/profile/parse';
import { parseWorkload } from '#core/formats/workload/parse';
import { readProjectFile } from '#test/simulator/support';

test('a byte-order mark, CRLF, comments and trailing commas pass', () => {
  const text = '\uFEFF{\r\n// mine\r\n"name": "a",\r\n"steps": [],\r\n}\r\n';
  expect(parseWorkload(text).name).toBe('a');
});

test.each([
  ['', 'w.json: the file is empty'],
  ['{\r\n  "name": "a"\r\n  "steps": []}', 'w.json:3:3: not valid JSON: comma expected'],
  ['{"name": "a",\n "steps": 3}', 'w.json:2:11: steps: '],
  ['['.repeat(100_000), 'w.json:1:65: nested more than 64 deep'],
])('fault %# is reported at its line and column', (text, message) => {
  expect(() => parseWorkload(text, 'w.json')).toThrow(message);
});

test.each([
  ['origen-linaro-3.7.json', parseProfile],
  ['workloads/video-decode.json', parseWorkload],
])('a damaged %s is either read or refused with a message', (file, parse) => {
  const text = readProjectFile(`board-profiles/${file}`);
  const values = [...text.matchAll(/(?<=: )("[^"]*"|\d+)/g)];
  const damage = fc.oneof(fc.json({ maxDepth: 2 }), fc.string());
  const property = fc.property(fc.constantFrom(...values), damage, (value, replacement) => {
    try {
      parse(text.slice(0, value.index) + replacement + text.slice(value.index + value[0].length));
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

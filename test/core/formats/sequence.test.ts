import { expect, it } from 'vitest';
import { parseSequence } from '#core/formats/sequence';

it('fills in what is left out', () => {
  expect(parseSequence('{"steps": [{"op": "login"}]}')).toEqual({
    version: 1,
    steps: [{ op: 'login', user: 'root' }],
  });
});

it.for([
  ['{"version": 2, "steps": [{"op": "break"}]}', /^boot.json:1:13: version: .*update/],
  ['{"steps": []}', /at least one step/],
  ['{"steps": [\n{"op": "uboot"}]}', /^boot.json:2:1: steps\[0\].command: .*required/],
  ['{"steps": [{"op": "shell", "command": "a\\nb"}]}', /must be one line/],
  ['{"steps": [{"op": "login", "password": "x"}]}', /password: no such field/],
])('refuses %s', ([text, message]) => {
  expect(() => parseSequence(text, 'boot.json')).toThrow(message);
});

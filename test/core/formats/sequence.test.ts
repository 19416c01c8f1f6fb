import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { hostCommandsOf, parseSequence, withResetCommand } from '#core/formats/sequence';

const SHIPPED = join(import.meta.dirname, '../../../board-profiles/sequences');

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
  ['{"steps": [{"op": "host", "command": "echo \\u202e"}]}', /no invisible characters/],
  ['{"steps": [{"op": "uboot.load", "file": "a", "address": "0; reset"}]}', /expected an address/],
  ['{"steps": [{"op": "uboot.load", "file": "a", "address": -1}]}', /expected an address/],
  [
    '{"variables": {"a": "\\r"}, "steps": [\n{"op": "uboot", "command": "{{a}}"}]}',
    /:2:.*one line/,
  ],
])('refuses %s', ([text, message]) => {
  expect(() => parseSequence(text, 'boot.json')).toThrow(message);
});

it('fills in declared variables only', () => {
  const load = { op: 'uboot.load', file: '{{tree}}/{{name}}{{other}}', address: 0x42000000 };
  const text = JSON.stringify({ variables: { tree: '.', name: 'zImage' }, steps: [load] });
  expect(parseSequence(text, 'boot.json', { tree: '$&' }).steps).toMatchObject([
    { file: '$&/zImage{{other}}', address: '0x42000000', via: 'ymodem' },
  ]);
  expect(() => parseSequence(text, 'boot.json', { other: '' })).toThrow('It has: tree, name');
});

it.for(readdirSync(SHIPPED))('ships %s with no host command, and a place for a reset', (name) => {
  const sequence = parseSequence(readFileSync(join(SHIPPED, name), 'utf8'), name);
  expect(hostCommandsOf(sequence)).toEqual([]);
  expect(JSON.stringify(sequence.steps)).not.toContain('{{');
  const [first, ...rest] = withResetCommand(sequence, 'relay cycle').steps;
  expect([first.command, rest]).toEqual(['relay cycle', sequence.steps.slice(1)]);
});

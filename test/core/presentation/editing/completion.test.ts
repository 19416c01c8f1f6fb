import fc from 'fast-check';
import { expect, test } from 'vitest';
import { STEP_OPS } from '#core/formats/workload/schema';
import { completeAt } from '#core/presentation/editing/completion';
import { helpAt } from '#core/presentation/editing/field-help';

/** "|" marks the cursor. */
const at = (read, format, marked) => read(format, marked.replace('|', ''), marked.indexOf('|'));
const inSteps = (steps) => `{ "name": "x", "steps": [${steps}] }`;
const suggestionsFor = (steps) => at(completeAt, 'workload', inSteps(steps)).suggestions;
const labelsOf = (suggestions) => suggestions.map(({ label }) => label);

test('every op is offered, as a value and as a whole step, also within a repeat', () => {
  const ops = STEP_OPS.toSorted();
  expect(labelsOf(suggestionsFor('{ "op": "gem|" }')).sort()).toEqual(ops);
  const steps = suggestionsFor('{ "op": "repeat", "times": 2, "steps": [ge|] }');
  expect(labelsOf(steps).sort()).toEqual(ops);
  expect(steps.find(({ label }) => label === 'gem.create').template).toBe(
    '{ "op": "gem.create", "client": "${}", "bytes": "${}" }',
  );
});

test.each([
  ['{ "| }', ['op']],
  ['{ "op": "gem.close", "|" }', ['note', 'handle']],
  ['{ ha|, "note": "", "op": "gem.close" }', ['handle']],
])('the keys offered in %s are those that the step still lacks', (step, keys) => {
  expect(labelsOf(suggestionsFor(step))).toEqual(keys);
});

test('a label is offered only after its step, and only for a field of its kind', () => {
  const steps = `
    { "op": "repeat", "times": 1, "steps": [{ "op": "gem.create", "client": "app", "as": "frame" }] },
    { "op": "heap.alloc", "as": "descriptor" },
    { "op": "gem.close", "handle": "|" },
    { "op": "gem.create", "as": "later" }`;
  expect(labelsOf(suggestionsFor(steps))).toEqual(['frame']);
});

test('profiles and sequences are completed from their own schemas, and comments not at all', () => {
  const driver = at(completeAt, 'profile', '{ "gpu": { "driver": "l|ime" } }');
  expect(driver).toMatchObject({ from: 21, to: 27 });
  expect(labelsOf(driver.suggestions)).toEqual(['lima', 'vendor']);
  expect(labelsOf(at(completeAt, 'sequence', '{"steps": [|]}').suggestions)).toContain('uboot');
  expect(at(completeAt, 'profile', '{ // the g|pu\n }')).toBeNull();
});

test('help spells a size out, and names its default', () => {
  const help = at(helpAt, 'workload', inSteps('{ "op": "memory.pin", "stride": "81|00K" }'));
  expect(help.slice(-2)).toEqual([
    '7.91 MiB (8,294,400 bytes, 2,025 pages)',
    'Default: 256 KiB (262,144 bytes, 64 pages)',
  ]);
});

test('no damage to a document makes completion or help fail', () => {
  const whole = inSteps('{ "op": "g2d.fill", "destination": { "handle": "a" } }, /* c */ null');
  const place = fc.nat(whole.length);
  const junk = fc.constantFrom('', '"', '{', ']', ':', '\n', '"constructor"');
  const property = fc.property(place, place, place, junk, (from, to, cursor, inserted) => {
    const text = whole.slice(0, from) + inserted + whole.slice(to);
    const offset = Math.min(cursor, text.length);
    expect(completeAt('workload', text, offset)?.from ?? 0).toBeLessThanOrEqual(offset);
    expect(helpAt('workload', text, offset)).toBeInstanceOf(Array);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

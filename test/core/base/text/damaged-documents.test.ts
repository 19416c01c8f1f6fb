import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CaptureParser } from '#core/reading/capture-parser';
import { parseTolerances } from '#core/formats/tolerances';
import { parseSequence } from '#core/formats/sequence';
import { Pipeline } from '#core/analysis/pipeline';
import { UserError } from '#core/base/errors';
import { parseProfile } from '#core/formats/profile/parse';
import { parseWorkload } from '#core/formats/workload/parse';
import { readProjectFile } from '#test/simulator/support';

const stored = (name) => readProjectFile(`test/fixtures/formats/version-1/${name}`);

const TOKEN = /"[^"]*"|[\d.]+|\S/g;
const replacement = fc.oneof(
  fc.constantFrom(
    '',
    '0',
    '-1',
    '0.5',
    '1e99',
    '9007199254740991',
    'null',
    '[]',
    '{}',
    '"__proto__"',
    '"4G"',
  ),
  fc.string({ unit: 'binary', maxLength: 4 }),
);

/** The text with a few of its tokens replaced. */
function damaged(text) {
  const change = fc.tuple(fc.nat(text.match(TOKEN).length - 1), replacement);
  return fc.array(change, { minLength: 1, maxLength: 3 }).map((changes) => {
    const byIndex = new Map(changes);
    let index = 0;
    return text.replace(TOKEN, (token) => byIndex.get(index++) ?? token);
  });
}

function refusalOf(read) {
  try {
    return void read();
  } catch (error) {
    return error;
  }
}

test.each([
  ['workload.json', parseWorkload],
  ['profile.json', parseProfile],
  ['tolerances.json', parseTolerances],
  ['sequence.json', parseSequence],
])('a damaged %s is read, or else refused with a line and column', (name, parse) => {
  const property = fc.property(damaged(stored(name)), (text) => {
    const refusal = refusalOf(() => parse(text, name));
    fc.pre(refusal !== undefined);
    expect(refusal).toBeInstanceOf(UserError);
    expect(refusal.message).toMatch(/^\w+\.json:\d+:\d+: \S/);
  });
  fc.assert(property, { seed: 6, numRuns: 400 });
});

test.each(['live.obcap', 'simulated.obcap'])(
  'a damaged %s loses only its damaged lines',
  (name) => {
    const [header, ...lines] = stored(name).trimEnd().split('\n');
    const property = fc.property(damaged(lines.join('\n')), (text) => {
      const pipeline = new Pipeline();
      const model = pipeline.keepHistory();
      const parser = new CaptureParser(pipeline.add);
      parser.push(`${header}\n${text}`);
      parser.finish();
      expect(model.eventCount).toBeGreaterThanOrEqual(lines.length - 3);
      expect(pipeline.diagnosis.findings().length).toBeGreaterThan(0);
    });
    fc.assert(property, { seed: 6, numRuns: 300 });
  },
);

test('a profile with an absurd time is refused, rather than simulated for years', () => {
  const text = stored('profile.json').replace(/("gpuJobUs": \{\s*"value": )\d+/, '$11e12');
  expect(() => parseProfile(text)).toThrow(/timing.gpuJobUs.value: Too big/);
});

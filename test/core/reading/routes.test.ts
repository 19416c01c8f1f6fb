// The parsers read a line faster where it carries its bytes. That must never change what they give.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { codesOf } from '#core/base/text/codes';
import { CaptureParser } from '#core/reading/capture-parser';
import { JsonLayouts } from '#core/reading/json-layouts';
import { LineSplitter } from '#core/reading/line-splitter';
import { MixedParser } from '#core/reading/mixed-parser';
import { eventSchema } from '#core/formats/events/index';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { recordedLines } from '#test/support/planted-boots';
import { KERNEL_PREFIXES, REPORTS } from './log-samples';
import { SEED } from './support';

const fixture = (path) => readFileSync(new URL(`../../fixtures/${path}`, import.meta.url));

function eventsOf(text, codes?) {
  const events = [];
  const parser = new MixedParser((event) => events.push(event));
  new LineSplitter((line) => parser.push(line)).push(`${text}\n`, codes);
  parser.flush();
  return events;
}

function expectRoutesToAgree(text) {
  const [fast, full] = [eventsOf(text, codesOf(`${text}\n`)), eventsOf(text)];
  expect(fast.map(({ isQuiet, ...event }) => event)).toEqual(full);
  expect(diagnose(fast).conclude()).toEqual(diagnose(full).conclude());
}

/** One character of the line is replaced, dropped or added. */
const damaged = (line, characters) =>
  fc
    .tuple(line, fc.nat(), fc.nat(1), fc.constantFrom('', ...characters))
    .map(([text, place, dropped, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + dropped);
    });

test("a long log gives the same events and findings with a file's bytes as without", () => {
  const samples = REPORTS.flatMap(([lines]) => lines);
  const others = [
    'acme: start  failed',
    'acme: read: -5',
    'acme: read (-110)',
    'acme: ret=-71',
    'a [ 13.000000] b',
    'acme: a message cuts in[   13.204817] and goes on',
    's5p-mfc 13400000.codec: opened',
    'c0 acme: failed on the first CPU',
    'x\x1b[0m is a colour',
    'acme: start → failed',
    'kworker/u4:12-56 [001] ..... 13.204817: cma_release: pfn=0x6a000 page=1 count=8',
  ];
  const text = fc.constantFrom(
    ...samples,
    ...others,
    ...recordedLines('healthy-gpu-board').map((line) => line.slice(15)),
  );
  const usual = fc.constantFrom('[   12.500000] ', '<3>[   12.500000] ', '');
  const line = fc.tuple(fc.oneof(usual, usual, fc.constantFrom(...KERNEL_PREFIXES)), text);
  const property = fc.property(fc.array(line, { minLength: 100, maxLength: 150 }), (parts) => {
    const lines = [
      ...Array(200).fill('[    1.000000] all is well'),
      ...parts.map((part) => part.join('')),
    ];
    expectRoutesToAgree(lines.join('\n'));
  });
  fc.assert(property, { ...SEED, numRuns: 12 });
});

test.each(['\n', '\r\n'])('so does a trace with damaged lines, ended by %j', (ending) => {
  const lines = String(gunzipSync(fixture('traces/kmscube-pp-bound.txt.gz'))).split('\n', 400);
  const changes = fc.array(fc.tuple(fc.nat(399), damaged(fc.constantFrom(...lines), ' :=.7→')));
  const property = fc.property(changes, (changed) => {
    expectRoutesToAgree(Object.assign([...lines], Object.fromEntries(changed)).join(ending));
  });
  fc.assert(property, { ...SEED, numRuns: 40 });
});

/** A reader that has learnt the layout of this line. It gives undefined for any other. */
function layoutReader(example, schema) {
  const layouts = new JsonLayouts();
  for (let count = 0; count < 200; count++) layouts.learn(example, schema);
  return (text) => {
    let value;
    new LineSplitter((line) => (value = layouts.read(line))).push(
      `${text}\n`,
      codesOf(`${text}\n`),
    );
    return value;
  };
}

test('a layout gives every number exactly as JSON.parse does', () => {
  const read = layoutReader('{"n":1}', z.unknown());
  const digits = (maxLength) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
  const written = fc.oneof(
    fc.double({ min: 1e-5, max: 1e12, noNaN: true }).map(String),
    fc.tuple(fc.nat(), fc.nat()).map(([a, b]) => String(a / (1 + (b % 5000)))),
    fc.tuple(digits(15), digits(24)).map(([whole, fraction]) => `${Number(whole)}.${fraction}`),
    fc.tuple(fc.nat(9), digits(15)).map((parts) => parts.join('.')),
  );
  const property = fc.property(written, (text) => read(`{"n":${text}}`).n === JSON.parse(text));
  fc.assert(property, { ...SEED, numRuns: 20_000 });
});

test('a layout is not learnt where the schema drops a field, and refuses what the schema does', () => {
  const schema = z.object({ n: z.int() });
  expect(layoutReader('{"n":1,"newer":2}', schema)('{"n":1,"newer":2}')).toBeUndefined();
  const lines = ['{"n":7}', '{"n":7.5}', '{"n":07}', '{"n":"7"}', '{"n":7}x', '{"n":7'];
  expect(lines.filter(layoutReader('{"n":1}', schema))).toEqual(['{"n":7}']);
});

test('a layout never takes code from a file, nor one string for another', () => {
  for (const line of ['{"__proto__":{"a":1}}', '{"type":"\\"+f()+\\""}', '{"a b":1}']) {
    expect([undefined, JSON.parse(line)]).toContainEqual(layoutReader(line, z.unknown())(line));
  }
  const read = layoutReader('{"s":"a"}', z.unknown());
  for (const s of ['ÿ', '→', '←', '', 'Aa', 'BB'])
    expect(read(JSON.stringify({ s }))?.s ?? s).toBe(s);
});

test.each(['live.obcap', 'simulated.obcap'])(
  'a damaged line of %s is read or refused as the schema says, also once its layout is known',
  (name) => {
    const [header, ...lines] = String(fixture(`formats/version-1/${name}`))
      .trimEnd()
      .split('\n');
    const events = [];
    const parser = new CaptureParser((event) => events.push(event));
    parser.push(`${header}\n${lines.map((line) => `${line}\n`.repeat(101)).join('')}`);
    const parsed = (text) => {
      try {
        return eventSchema.safeParse(JSON.parse(text)).data;
      } catch {
        return undefined;
      }
    };
    const line = damaged(fc.constantFrom(...lines), '"\\\t-.e019,} →');
    const property = fc.property(line, (text) => {
      events.length = 0;
      parser.push(`${text}\n${lines[0]}\n`);
      const expected = parsed(text);
      if (expected) expect(events[0]).toStrictEqual(expected);
      else expect(events[0]).toMatchObject({ type: 'gap', lostEvents: 1 });
      expect(events).toHaveLength(2);
    });
    fc.assert(property, { ...SEED, numRuns: 2000 });
  },
);

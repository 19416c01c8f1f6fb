import { expect, test } from 'vitest';
import { made } from '#test/support/events';
import { findingsOf, verdicts } from './support';

/** Buffers that are mapped, and whose handle may then be closed. */
function buffers(count, everyUs, { closesHandle = true, keeps = Infinity } = {}) {
  return Array.from({ length: count }, (_, buffer) => {
    const common = { timeUs: buffer * everyUs, buffer };
    const handle = { ...common, kind: 'handle', holder: 'app: handle 1' };
    return [
      {
        type: 'buffer.create',
        ...common,
        label: `tile${buffer}`,
        kind: 'dumb',
        bytes: 4096,
        pfn: null,
      },
      { type: 'buffer.hold', ...handle },
      { type: 'buffer.hold', ...common, kind: 'mapping', holder: `map${buffer}` },
      ...(closesHandle ? [{ type: 'buffer.drop', ...handle }] : []),
      ...(buffer >= keeps ? [{ type: 'buffer.free', ...common, buffer: buffer - keeps }] : []),
    ];
  }).flat();
}

test('buffers that outlive their handles leak through what still holds them', () => {
  const findings = findingsOf(buffers(20, 100_000));
  expect(verdicts(findings)).toEqual(['warning leak.buffers likely']);
  expect(findings[0].title).toBe('Buffers leak: 20 of 4 KiB, each held by its mapping');
});

test('long growth may be a leak, in a trace too', () => {
  const requests = Array.from({ length: 30 }, (_, index) =>
    made.alloc(index * 1e6, 4096 + index * 8, 8, { task: 'app' }),
  );
  for (const events of [buffers(30, 1e6, { closesHandle: false }), requests]) {
    expect(verdicts(findingsOf(events))).toEqual(['warning leak.buffers possible']);
  }
});

test.each([
  ['a pool made at once', buffers(20, 1000)],
  ['a pool that has levelled off', [...buffers(20, 100_000), made.job(60e6, 10)]],
  [
    'two pools made apart',
    [
      ...buffers(9, 1000),
      ...buffers(18, 1000)
        .slice(36)
        .map((event) => ({ ...event, timeUs: 9e6 })),
    ],
  ],
  ['a ring', buffers(600, 100_000, { keeps: 8 })],
  ['a run that ends with its buffers', buffers(16, 100_000, { closesHandle: false })],
])('%s is no leak', (_, events) => {
  expect(findingsOf(events)).toEqual([]);
});

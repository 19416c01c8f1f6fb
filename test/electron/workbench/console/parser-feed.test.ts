import { expect, test } from 'vitest';
import { ConsoleParser } from '#core/reading/console/console-parser';
import { ParserFeed } from '#electron/workbench/console/parser-feed';

test('what cannot be parsed in time becomes a gap, and later lines keep their numbers', () => {
  const events = [];
  const feed = new ParserFeed(new ConsoleParser(0, (event) => events.push(event)), 1000);
  feed.add(Buffer.from('flood\n'.repeat(200)), 10, 1);
  feed.add(Buffer.from('Kernel panic - not syncing: at last\n'), 30, 201);
  expect(events.map(({ type }) => type)).toEqual(['gap']);
  feed.drain();
  expect(events).toMatchObject([
    { type: 'gap', timeUs: 30_000, durationUs: 20_000 },
    { type: 'log.line', line: 201 },
    { type: 'kernel.panic', line: 201 },
  ]);
});

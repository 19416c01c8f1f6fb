import { expect, test } from 'vitest';
import { keywordOf, matchFormat, tidyMessage } from '#core/analysis/kernel-source/format-match';

test.each([
  ['%s: timeout after %d ms\n', 'mmc0: timeout after -5 ms'],
  ['bad page at %08lx (%pOF)\n', 'widget 1000.w: bad page at 00ab0000 (/soc/w@1000)'],
  ['used %3u%% of %-8s for now\n', '[drm] *ERROR* used  40% of pool     for now'],
  ['checking the widget:', 'checking the widget: ok'],
  ['r%d: %#010llx [a.b]\n', 'r3: 0x0000beef [a.b]'],
])('%j can print %j', (format, line) => {
  expect(matchFormat(format, tidyMessage(line))).not.toBeNull();
});

test.each([
  ['timeout after %d ms\n', 'timeout after some ms'],
  ['timeout after %d ms\n', 'timeout after 5 ms, giving up'],
  ['not found\n', 'sh: the command was not found'],
  ['%s failed\n', 'Starting the network manager failed'],
])('%j does not account for %j', (format, line) => {
  expect(matchFormat(format, tidyMessage(line))).toBeNull();
});

test("a message's own format outscores that of the function which wraps it", () => {
  const line = 'Kernel panic - not syncing: The widget is on fire (3)';
  const inner = matchFormat('The widget is on fire (%d)', line);
  expect(inner.score).toBeGreaterThan(matchFormat('Kernel panic - not syncing: %s\n', line).score);
});

test('a keyword is a word that printing cannot glue to another', () => {
  expect(keywordOf('channel%d: busy')).toBe('channel');
  expect(keywordOf('%sconnected to hub')).toBe('hub');
  expect(keywordOf('un%sable %x')).toBeNull();
});

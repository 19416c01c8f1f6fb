import { expect, test } from 'vitest';
import { MAX_LINE_LENGTH } from '#core/reading/line-splitter';
import { MixedParser } from '#core/reading/mixed-parser';
import { REPORTS } from './log-samples';
import { parse } from './support';

const UNITS = [
  ' ',
  'a',
  '1',
  'a: ',
  '1@',
  '>',
  '[',
  '\x1b[',
  '1:',
  'a-1 ',
  '[ 1.000000]',
  '1.000000: ',
];
const ENDINGS = REPORTS.map(([[first]]) => first.slice(0, -12)).join(' ');

// A pattern that backtracks without bound would not finish these.
test.each(UNITS)('gets through the longest line of %j', (unit) => {
  const flood = unit.repeat(MAX_LINE_LENGTH / unit.length);
  const lines = [flood, `${flood.slice(0, 4000)} ${ENDINGS}`, `${flood} 1.000000: map: IOMMU:`];
  const events = parse([...lines, '[ 9.000000] the end'], (onEvent) => new MixedParser(onEvent));
  expect(events.findLast(({ type }) => type === 'log.line').text).toBe('the end');
});

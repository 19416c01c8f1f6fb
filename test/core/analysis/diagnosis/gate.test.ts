import { expect, test } from 'vitest';
import { judgeGate } from '#core/analysis/diagnosis/gate';
import { GOOD_BOOT, kernelStart, oopsAt } from '#test/core/analysis/boot/boot-logs';
import { parse } from '#test/core/reading/support';
import { diagnose } from './support';

const WARNING = '[   90.000000] WARNING: CPU: 0 PID: 38 at mm/cma.c:10 cma_release+0x23c/0x240';
const UNKNOWN = '[   90.000000] acme 1-0044: calibration failed';
const GAP = '** 57 printk messages dropped **';

test.each([
  ['a good boot', GOOD_BOOT, 'passed', 'passed'],
  ['a warning', [...GOOD_BOOT, WARNING], 'passed', 'failed'],
  ['an error line that no rule explains', [...GOOD_BOOT, UNKNOWN], 'passed', 'failed'],
  ['an oops', [...GOOD_BOOT, ...oopsAt(90)], 'failed', 'failed'],
  ['an oops and a gap', [...GOOD_BOOT, GAP, ...oopsAt(90)], 'failed', 'failed'],
  ['a gap', [...GOOD_BOOT, GAP], 'unjudged', 'unjudged'],
  ['a warning and a gap', [...GOOD_BOOT, WARNING, GAP], 'unjudged', 'failed'],
  ['a boot that is not seen to finish', kernelStart(), 'unjudged', 'unjudged'],
  ['nothing', [], 'unjudged', 'unjudged'],
])('%s, when errors fail and when warnings do', (_, lines, ...outcomes) => {
  const conclusions = diagnose(parse(lines)).conclude();
  const outcomeAt = (level) => judgeGate(conclusions, level, true).outcome;
  expect(['error', 'warning'].map(outcomeAt)).toEqual(outcomes);
});

import { expect, test } from 'vitest';
import { MaliLogWatch } from '#core/capture/mali-log-caveat';
import { LogParser } from '#core/reading/log-parser';

const LOADED = 'Mali: Mali device driver  loaded';
const linux = (release) => `Linux version ${release} (builder@host) (gcc version 4.7.2) #1 SMP`;

test.each([
  ['lima', [linux('6.1.0'), 'lima 13000000.gpu: gp - mali400 version major 1 minor 1'], null],
  ["Linaro's driver", [linux('3.7.0'), LOADED], { timeouts: true, faults: false }],
  ['a later driver', [linux('3.8.13'), LOADED], { timeouts: false, faults: true }],
  ['an unknown kernel', [LOADED], { timeouts: true, faults: true }],
  ['a debug build', [linux('3.7.0'), 'Mali<2>: Inserting Mali v10 device driver.', LOADED], null],
])('what the log of %s may leave out', (_, lines, expected) => {
  const watch = new MaliLogWatch();
  const parser = new LogParser((event) => watch.add(event));
  for (const line of lines) parser.pushLine(`[    1.000000] ${line}`);
  parser.flush();
  expect(watch.caveat).toEqual(expected && expect.objectContaining(expected));
});

import { expect, test } from 'vitest';
import { faultCoverage } from '#core/presentation/fault-coverage';

const LOG = { source: 'kernel-log', present: true, detail: '/dev/kmsg' };
const RUN = {
  origin: 'live',
  sources: [LOG],
  hasLog: false,
  end: null,
  gaps: [],
  problem: null,
};

test.each([
  ['a run whose log was silent', {}, true, 'Neither'],
  ['a simulation', { origin: 'simulated', sources: [] }, true, 'simulated'],
  ['a saved log', { sources: [], hasLog: true }, true, 'Neither'],
  ['a trace alone', { sources: [] }, false, 'has none of it'],
  [
    'a run without the log',
    { sources: [{ ...LOG, present: false, detail: 'Be root' }] },
    false,
    'Be root',
  ],
  ['a run that lost its board', { end: { outcome: 'failed' } }, false, '--console'],
  ['a run with a gap', { gaps: [{}] }, false, 'gaps'],
])('%s', (_, changes, couldTell, words) => {
  const explanation = expect.stringContaining(words);
  expect(faultCoverage({ ...RUN, ...changes })).toEqual({ couldTell, explanation });
});

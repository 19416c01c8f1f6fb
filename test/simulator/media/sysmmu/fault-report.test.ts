import { expect, test } from 'vitest';
import { LogParser } from '#core/reading/log-parser';
import { simulate } from '../../support';
import { copy, gem, userMemory, withKernel } from '../support';

const SIZE = { width: 32, height: 32 };
const PAST_THE_END = { handle: 'target', ...SIZE, rectangle: { y: 16, ...SIZE } };
const overrun = (source) => [
  gem('source', '4K'),
  gem('target', '4K'),
  userMemory('user', '4K'),
  copy({ ...source, ...SIZE }, PAST_THE_END),
];

/** User memory is mapped last, and read-only as a source, so the overrun runs into it. */
const FAULTS = [
  ['PAGE', overrun({ handle: 'source' })],
  ['AW ACCESS PROTECTION', overrun({ memory: 'user' })],
];

/** What each kernel's lines tell, beyond the address and the kind. */
const TOLD = {
  '3.0': ['pageTableBase', 'walk'],
  '3.7': ['pageTableBase', 'walk'],
  '4.1': ['pageTableBase', 'walk', 'unit'],
  '4.19': ['unit', 'device'],
  '6.1': ['unit', 'device'],
  '6.6': ['unit', 'device'],
};

const cases = Object.entries(TOLD).flatMap((told) => FAULTS.map((fault) => [...told, ...fault]));

test.each(cases)('the log of %s gives back %j of a %s fault', (version, fields, kind, steps) => {
  const { of, log, events } = simulate(steps, withKernel('origen-mainline', version));
  const parsed = [];
  const parser = new LogParser((event) => parsed.push(event));
  for (const line of log) parser.pushLine(`[    1.000000] ${line}`);
  parser.flush();
  const read = (type) => parsed.filter((event) => event.type === type);
  const pick = (keys) => (event) => keys.map((key) => event[key]);

  expect(of('mmu.fault')).toMatchObject([{ kind, access: 'write', device: '12800000.g2d' }]);
  for (const [type, keys] of [
    ['mmu.fault', ['mmu', 'address', 'kind', ...fields]],
    ['kernel.oops', ['kind', 'message', 'symbol']],
    ['kernel.panic', ['message']],
  ]) {
    expect(read(type).map(pick(keys))).toEqual(of(type).map(pick(keys)));
  }
  expect(events.at(-1)).toMatchObject({ type: 'run.end', outcome: 'panic' });
});

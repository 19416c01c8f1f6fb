import { expect, test } from 'vitest';
import { readProjectFile, shippedProfile, simulate } from '#test/simulator/support';

const create = (bytes) => ({ op: 'gem.create', client: 'app', bytes });
const overfill = [create('30M'), create('4M'), create('5M'), create('6M')];

test('6.1 warns once of a failed buffer over 4 MiB, where the real kernel did', () => {
  const { log, of } = simulate(overfill);
  const warning = log.findIndex((line) => line.startsWith('WARNING: '));
  expect(readProjectFile('board-profiles/recordings/fragmentation.obcap')).toMatch(
    /WARNING: .* at mm\/page_alloc.c:5665 __alloc_pages/,
  );
  expect(log[warning - 2]).toContain('req-size: 1280 pages');
  expect(log[warning + 2]).toContain('failed to allocate buffer');
  expect(of('kernel.oops')).toMatchObject([{ kind: 'warning', symbol: '__alloc_pages' }]);
});

test.each(['origen-linaro-3.7', 'origen-mainline'])('%s has no such path', (id) => {
  const { steps, of } = simulate([create('100M')], shippedProfile(id));
  expect([steps[0].error, of('kernel.oops')]).toEqual(['ENOMEM', []]);
});

import { expect, test } from 'vitest';
import { findingsOfLog } from '#test/core/analysis/diagnosis/support';
import { HEALTHY_BOOTS, PLANTED_BOOTS } from '#test/support/planted-boots';
import { consoleOfBoot } from './support/console-of-boot';

// The unit tests read recordings of all these boots. A few are run here, to keep those honest.
async function findingsOfBoot(boot) {
  return findingsOfLog(...(await consoleOfBoot(boot)).split('\n'));
}

test('a healthy boot raises no alarm', async () => {
  expect(await findingsOfBoot(HEALTHY_BOOTS['healthy-gpu-board'])).toEqual([]);
});

test.each(['mmc-without-clocks', 'init-without-libraries'])('%s is found first', async (name) => {
  const [first] = await findingsOfBoot(PLANTED_BOOTS[name]);
  expect(JSON.stringify(first)).toMatch(PLANTED_BOOTS[name].finds);
});

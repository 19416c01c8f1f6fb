import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseWorkload } from '#core/formats/workload/parse';
import { readProjectFile, shippedWorkload, simulate } from './support';

const FOLDER = 'test/fixtures/kernel-answers';
const names = readdirSync(new URL(`../../${FOLDER}`, import.meta.url))
  .filter((file) => file.endsWith('.workload.json'))
  .map((file) => file.replace('.workload.json', ''));

function answersOf(workload) {
  return simulate(workload)
    .steps.filter(({ op }) => op !== 'wait')
    .map(({ error, handle, cmaUsedPages, cmaPage }) => ({ error, handle, cmaUsedPages, cmaPage }));
}

const expected = (name) => JSON.parse(readProjectFile(`${FOLDER}/${name}.expected.json`)).steps;

test.each(names)('%s gives the steps that the real kernel gave', (name) => {
  const workload = parseWorkload(readProjectFile(`${FOLDER}/${name}.workload.json`));
  expect(answersOf(workload)).toEqual(expected(name));
});

test('the shipped fragmentation workload is the recorded one', () => {
  expect(answersOf(shippedWorkload('fragmentation'))).toEqual(expected('fragmentation'));
});

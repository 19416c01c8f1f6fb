import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { UserError } from '#core/base/errors';
import { describeStep } from '#core/formats/workload/describe';
import { parseWorkload } from '#core/formats/workload/parse';
import { unrollSteps } from '#core/formats/workload/unroll';
import { readProjectFile, workloadOf } from '#test/simulator/support';

const files = readdirSync(new URL('../../../../board-profiles/workloads', import.meta.url));
const create = (as) => ({ op: 'gem.create', client: 'app', bytes: '8M', as });
const repeat = (times, steps, more = {}) => ({ op: 'repeat', times, steps, ...more });

test.each(files)('%s is valid, is described and survives being saved', (file) => {
  const workload = parseWorkload(readProjectFile(`board-profiles/workloads/${file}`));
  expect(workload.description).toBeTruthy();
  expect(parseWorkload(JSON.stringify(workload))).toStrictEqual(workload);
});

test('repeats nest, and their counters fill labels', () => {
  const inner = repeat(2, [create('b{row}-{i*2-1%3}')]);
  const steps = [...unrollSteps(workloadOf([repeat(2, [inner], { counter: 'row' })]))];
  expect(steps.map(({ step }) => step.as)).toEqual(['b0-2', 'b0-1', 'b1-2', 'b1-1']);
  expect(describeStep(steps[0].step)).toBe('app 8 MiB → b0-2');
});

test.each([
  [[{ op: 'gem.make' }], /steps\[0\].op: expected a step whose "op" is one of: .*gem.create/],
  [[{ op: 'gem.create', bytes: 1 }], /steps\[0\].client: this field is required/],
  [[{ ...create('a'), bytes: -1 }], /steps\[0\].bytes: expected a size/],
  [[{ ...create('a'), size: 1 }], /steps\[0\].size: no such field/],
  [[{ op: 'gem.close', handle: 'a' }], /steps\[0\].handle: no earlier step has "as": "a"/],
  [[create('a'), { op: 'fd.close', fd: 'a' }], /steps\[1\].fd: "a" labels a handle, not a fd/],
  [[create('b0'), repeat(2, [{ op: 'gem.close', handle: 'b{i}' }])], /steps\[1\].steps\[0\].*"b1"/],
  [[repeat(1e9, [repeat(1e9, [create('a')])])], /the limit is 1,000,000 steps/],
])('%j is refused with the place and the cause', (steps, message) => {
  expect(() => workloadOf(steps)).toThrow(UserError);
  expect(() => workloadOf(steps)).toThrow(message);
});

test('names that differ only in stray spaces or in how an accent is encoded are the same', () => {
  const steps = ['café', ' cafe\u0301 '].map((client) => ({ op: 'client.close', client }));
  expect(workloadOf(steps).steps.map(({ client }) => client)).toEqual(['café', 'café']);
});

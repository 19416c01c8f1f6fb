import { expect, test } from 'vitest';
import { runQuery } from '#core/presentation/queries/index';
import { parse } from '#test/core/reading/support';
import { made, modelOf, pipelineOf } from '#test/support/events';
import { kmscubeTrace } from '#test/support/kmscube-traces';

const source = (name, present) => ({
  type: 'source',
  timeUs: 0,
  source: name,
  present,
  detail: '',
});
const runWith = (...present) => [
  ...['cma-trace', 'gpu-jobs', 'kernel-log'].map((name) => source(name, present.includes(name))),
  made.area(),
  made.step(1),
];
const OF_THE_LOG = ['faults', 'gpuTimeouts', 'panics'];

test.each([
  ['a run with every source', runWith('cma-trace', 'gpu-jobs', 'kernel-log'), undefined, 0],
  ['a run with the log alone', runWith('kernel-log'), ['gpuJobs'], 0],
  ['a run with tracing alone', runWith('cma-trace', 'gpu-jobs'), OF_THE_LOG, null],
  ['a run without root', runWith(), ['cmaFailures', ...OF_THE_LOG, 'gpuJobs'], null],
  ['a simulation', [made.step(1)], undefined, 0],
  ['a saved log', parse(['[    1.000000] usb 1-1: new device']), ['gpuJobs'], 0],
  ['a saved trace', kmscubeTrace('pp-bound').events, OF_THE_LOG, 0],
])('the counts that %s had no source for are not known', (_, events, notKnown, panics) => {
  const result = pipelineOf(events).summary.result();
  expect([result.notKnown, result.panics]).toEqual([notKnown, panics]);
});

test('what was seen counts, though its source was missing', () => {
  const { figures, summary } = pipelineOf([...runWith(), made.alloc(2, null, 600)]);
  expect(figures.count('cmaFailures')).toBe(1);
  expect(summary.result().notKnown).not.toContain('cmaFailures');
});

test('a run without the log is not clear, and its views show no zero', () => {
  const outcomeOf = (events) => pipelineOf(events).diagnosis.conclude().verdict.outcome;
  expect(outcomeOf(runWith('kernel-log'))).toBe('clear');
  expect(outcomeOf(runWith('cma-trace', 'gpu-jobs'))).toBe('inconclusive');
  const model = modelOf(runWith());
  expect(runQuery(model, 'cmaFigures', {}).failures).toBeNull();
  expect(runQuery(model, 'gpuFigures', {}).timeouts).toBeNull();
});

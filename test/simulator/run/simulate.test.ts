import { expect, test } from 'vitest';
import { eventSchema } from '#core/formats/events/index';
import { shippedProfile, shippedWorkload, simulate } from '../support';

/** With the labels of the allocations that each is built to see refused. */
const WORKLOADS = {
  'triple-buffer': ['large2'],
  'video-decode': [],
  'prime-sharing': [],
  fragmentation: ['frame'],
  leak: ['frame6', 'frame7', 'frame8'],
  'pinned-pages': ['blocked'],
};

test.each(Object.entries(WORKLOADS))('%s shows what it describes', (name, refused) => {
  const { events, of } = simulate(shippedWorkload(name));
  const failures = of('cma.alloc').filter(({ error, fellBack }) => error && !fellBack);
  expect(failures.map(({ owner }) => owner)).toEqual(refused);
  expect(events.map((event) => eventSchema.parse(event))).toEqual(events);
  const times = events.map(({ timeUs }) => timeUs);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(events.at(-1)).toMatchObject({ type: 'run.end', outcome: 'done' });
});

test('a seed repeats a run exactly, and another changes only its times', () => {
  const run = (seed) => simulate(shippedWorkload('video-decode'), shippedProfile(), seed);
  const untimed = ({ steps }) => steps.map(({ timeUs, durationUs, ...rest }) => rest);
  expect(run(5).events).toEqual(run(5).events);
  expect(run(6).events).not.toEqual(run(5).events);
  expect(untimed(run(6))).toEqual(untimed(run(5)));
});

test('a wait takes exactly its time, and a command is skipped', () => {
  const { steps } = simulate([
    { op: 'wait', ms: 2.5 },
    { op: 'command', run: 'true' },
  ]);
  expect(steps).toMatchObject([{ durationUs: 2500 }, { skipped: expect.any(String) }]);
});

import { expect, test } from 'vitest';
import { MaliProfilingParser } from '#core/reading/mali-profiling-parser';
import { parse } from './support';

const WALL_CLOCK_NS = 1_355_000_000_000_000_001n;

function dump(baseNs, rows, options?) {
  const lines = rows.map(([ns, id, ...data]) =>
    [baseNs + BigInt(ns), id, ...data, 0, 0, 0, 0, 0].slice(0, 7).join(' '),
  );
  return parse(lines, (onEvent) => new MaliProfilingParser(onEvent, options));
}

const PP_JOB = [
  [0, 0x01060000, 812],
  [1001, 0x02060000],
];

test('is exact to the nanosecond on a wall clock', () => {
  expect(dump(WALL_CLOCK_NS, PP_JOB)).toMatchObject([{ unit: 'pp1', runUs: 1.001, timeUs: 1.001 }]);
});

test('keeps times since boot, unless given an origin', () => {
  expect(dump(5000n, PP_JOB)).toMatchObject([{ timeUs: 6.001 }]);
  const options = { originNs: WALL_CLOCK_NS - 2000n };
  expect(dump(WALL_CLOCK_NS, PP_JOB, options)).toMatchObject([{ timeUs: 3.001 }]);
});

test('follows a job from its queue through a heap stall', () => {
  const events = dump(0n, [
    [0, 0x00150001, 267, 1050],
    [1000, 5, 812, 813, 3, 31],
    [4000, 0x00010002, 3, 31],
    [5000, 0x01010000, 812, 813],
    [6000, 0x03010000],
    [8000, 0x04010000],
    [9000, 0x02010000],
  ]);
  expect(events).toMatchObject([
    { type: 'gpu.clock', mhz: 267 },
    { unit: 'gp', waitUs: 4, runUs: 4, stalledUs: 2, job: 31, task: 'pid 812' },
  ]);
});

test('drops a job whose start is missing, or whose clock stepped back', () => {
  expect(
    dump(0n, [
      [5, 0x02010000],
      [900, 0x01010000],
      [100, 0x02010000],
    ]),
  ).toEqual([]);
});

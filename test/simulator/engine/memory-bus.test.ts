import { expect, test } from 'vitest';
import { MemoryBus } from '#simulator/engine/memory-bus';
import { Scheduler } from '#simulator/engine/scheduler';

function setUp() {
  const scheduler = new Scheduler();
  const bus = new MemoryBus(scheduler, 1000);
  const done = {};
  const start = (master, bytes, minimumUs) => {
    const onDone = (waitUs) => (done[master] = [scheduler.nowUs, waitUs].map(Math.round));
    return bus.transfer({ master, bytes, minimumUs, onDone });
  };
  const finish = () => (scheduler.finishWork(), done);
  return { scheduler, bus, start, finish };
}

test('masters that fit together do not wait', () => {
  const { bus, start, finish } = setUp();
  start('gpu', 40_000, 100);
  start('g2d', 50_000, 100);
  expect(bus.demandMBps('g2d')).toBe(500);
  expect(finish()).toEqual({ gpu: [100, 0], g2d: [100, 0] });
});

test('a modest master gets all that it asks for, and a greedy one the rest', () => {
  const { start, finish } = setUp();
  start('g2d', 180_000, 10);
  start('gpu', 20_000, 100);
  expect(finish()).toEqual({ gpu: [100, 0], g2d: [200, 190] });
});

test('scan-out that starts in mid-transfer slows the remainder', () => {
  const { scheduler, bus, start, finish } = setUp();
  start('gpu', 100_000, 100);
  scheduler.advance(50);
  bus.setSteadyDemand('fimd', 500);
  expect(finish()).toEqual({ gpu: [150, 50] });
});

test('a cancelled transfer gives its share back', () => {
  const { scheduler, start, finish } = setUp();
  start('gpu', 100_000, 0);
  const other = start('g2d', 100_000, 0);
  scheduler.advance(100);
  other.cancel();
  expect(finish()).toEqual({ gpu: [150, 150] });
});

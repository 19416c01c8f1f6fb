import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scheduler } from '#simulator/engine/scheduler';

test('timers fire by time, and those due together in the order in which they were set', () => {
  const property = fc.property(fc.array(fc.nat(20), { maxLength: 60 }), (delays) => {
    const scheduler = new Scheduler();
    const fired = [];
    delays.forEach((delay, id) => scheduler.after(delay, () => fired.push([scheduler.nowUs, id])));
    scheduler.finishWork();
    expect(fired).toEqual(delays.map((delay, id) => [delay, id]).sort((a, b) => a[0] - b[0]));
  });
  fc.assert(property, { seed: 1 });
});

test('background work goes on while the foreground takes time, and cannot move the clock', () => {
  const scheduler = new Scheduler();
  const fired = [];
  for (const delay of [10, 30]) {
    scheduler.after(delay, () => {
      scheduler.advance(1000);
      fired.push(scheduler.nowUs);
    });
  }
  scheduler.advance(20);
  expect([fired, scheduler.nowUs]).toEqual([[10], 20]);
});

test('neither an endless tick nor a cancelled timer keeps the run going', () => {
  const scheduler = new Scheduler();
  let ticks = 0;
  const tick = () => scheduler.afterUnlessIdle(10, () => (ticks++, tick()));
  tick();
  scheduler.after(35, () => {});
  scheduler.after(500, () => expect.unreachable()).cancel();
  expect(scheduler.runUntil(() => ticks === 2)).toBe(true);
  expect(scheduler.runUntil(() => false)).toBe(false);
  expect([ticks, scheduler.nowUs]).toEqual([3, 35]);
});

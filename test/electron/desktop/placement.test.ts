import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placeWindow } from '#electron/desktop/placement';

const LAPTOP = { x: 0, y: 30, width: 1920, height: 1050 };
const ON_THE_LEFT = { x: -2560, y: 0, width: 2560, height: 1440 };
const BOTH = [LAPTOP, ON_THE_LEFT];

test('the first window is in the middle of the primary display', () => {
  expect(placeWindow(undefined, LAPTOP, BOTH)).toEqual({
    x: 240,
    y: 105,
    width: 1440,
    height: 900,
  });
});

test('a window returns to its place, and to the primary display when that is unplugged', () => {
  const last = { x: -2500, y: 100, width: 2000, height: 850 };
  expect(placeWindow(last, LAPTOP, BOTH)).toEqual(last);
  expect(placeWindow(last, LAPTOP, [LAPTOP])).toEqual({ x: 0, y: 130, width: 1920, height: 850 });
});

test('a window across two displays goes to the one that held most of it', () => {
  expect(placeWindow({ x: -900, y: 50, width: 1000, height: 600 }, LAPTOP, BOTH).x).toBe(-1000);
});

test('whatever was remembered, the window lies wholly on a display', () => {
  const number = fc.integer({ min: -5000, max: 5000 });
  const bounds = fc.record({ x: number, y: number, width: number, height: number });
  const holds = (area, { x, y, width, height }) =>
    x >= area.x &&
    y >= area.y &&
    x + width <= area.x + area.width &&
    y + height <= area.y + area.height;
  fc.assert(
    fc.property(bounds, (last) => {
      const placed = placeWindow(last, LAPTOP, BOTH);
      return placed.width >= 800 && BOTH.some((area) => holds(area, placed));
    }),
    { seed: 1 },
  );
});

export interface Bounds {
  x: number;
  y: number;
  width: number;
  height: number;
}

const FIRST_SIZE = { width: 1440, height: 900 };
export const SMALLEST_SIZE = { width: 800, height: 500 };

function sharedArea(a: Bounds, b: Bounds): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(0, width) * Math.max(0, height);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/**
 * Where the window goes: wholly on the display that holds most of its last place, or in the middle
 * of the primary one when that display is gone.
 */
export function placeWindow(last: Bounds | undefined, primary: Bounds, all: Bounds[]): Bounds {
  const [home] = last
    ? all
        .filter((area) => sharedArea(area, last) > 0)
        .sort((a, b) => sharedArea(b, last) - sharedArea(a, last))
    : [];
  const area = home ?? primary;
  const wanted = last ?? FIRST_SIZE;
  const width = clamp(wanted.width, SMALLEST_SIZE.width, area.width);
  const height = clamp(wanted.height, SMALLEST_SIZE.height, area.height);
  const spare = { x: area.width - width, y: area.height - height };
  const along = (axis: 'x' | 'y') => {
    if (!last || !home) return area[axis] + Math.floor(spare[axis] / 2);
    return clamp(last[axis], area[axis], area[axis] + spare[axis]);
  };
  return { x: along('x'), y: along('y'), width, height };
}

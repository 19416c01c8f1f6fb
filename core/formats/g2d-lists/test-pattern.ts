import type { G2dOperation, Surface } from '../workload/media-steps';
import { surfacesOf } from './command-list';
import { windowOf } from './surface';

/** Pixels here are 32-bit ARGB, whatever the surface's format. */
export const OPAQUE = 0xff000000;
const COLOUR_BITS = 0x00ffffff;
const ALL_BITS = 0xffffffff;

/** The hardware's rounding and filter phase are not published. */
const ROUNDING_TOLERANCE = 2;
/** One step of a five-bit channel. */
const RGB565_TOLERANCE = 8;

/** 0 up to 255 and down again. With no jumps in it, any filter gives nearly the same picture. */
function ramp(position: number): number {
  return (position & 0x100 ? ~position : position) & 0xff;
}

/** What a checked step first writes to the whole of its source. */
export function sourcePixel(x: number, y: number): number {
  return ((ramp(2 * (x + y)) << 24) | (ramp(x) << 16) | (ramp(y) << 8) | ramp(x + y)) >>> 0;
}

/** What it first writes to the whole of its destination: the source's negative, opaque. */
export function backgroundPixel(x: number, y: number): number {
  return (~sourcePixel(x, y) | OPAQUE) >>> 0;
}

export interface Expectation {
  /** For any pixel of the destination; outside the rectangle that is the background. */
  pixelAt: (x: number, y: number) => number;
  /** The bits that are compared: alpha only where it is known to pass through unchanged. */
  mask: number;
  /** By how much each 8-bit channel may differ. */
  tolerance: number;
}

export function expectationOf(operation: G2dOperation): Expectation {
  const { x: left, y: top, width, height } = windowOf(operation.destination);
  const drawnAt = drawingOf(operation);
  const formats = surfacesOf(operation).map(({ surface }) => surface.format);
  const isExact = operation.op === 'g2d.fill' || operation.op === 'g2d.copy';
  // A blend stores its destination twice: as the background, and as the result.
  const stores =
    operation.op === 'g2d.blend' ? [...formats, operation.destination.format] : formats;
  const narrowings = stores.filter((format) => format === 'rgb565').length;
  return {
    pixelAt(x, y) {
      const isDrawn = x >= left && x < left + width && y >= top && y < top + height;
      return isDrawn ? drawnAt(x - left, y - top) : backgroundPixel(x, y);
    },
    mask: isExact && formats.every((format) => format === 'argb8888') ? ALL_BITS : COLOUR_BITS,
    tolerance:
      (isExact ? 0 : ROUNDING_TOLERANCE) +
      phaseTolerance(operation) +
      narrowings * RGB565_TOLERANCE,
  };
}

export function meetsExpectation(pixel: number, expected: number, limits: Expectation): boolean {
  const { mask, tolerance } = limits;
  if (((pixel ^ expected) & mask) === 0) return true;
  for (let shift = 0; shift < 32 && mask >>> shift; shift += 8) {
    const difference = ((pixel >>> shift) & 0xff) - ((expected >>> shift) & 0xff);
    if (Math.abs(difference) > tolerance) return false;
  }
  return true;
}

/** The ideal result, from the corner of the destination's rectangle. */
function drawingOf(operation: G2dOperation): (x: number, y: number) => number {
  if (operation.op === 'g2d.fill') return () => operation.colour;
  const from = windowOf(operation.source);
  const to = windowOf(operation.destination);
  if (operation.op === 'g2d.copy') return (x, y) => sourcePixel(from.x + x, from.y + y);
  if (operation.op === 'g2d.scale') {
    return (x, y) =>
      sourcePixel(
        from.x + Math.floor((x * from.width) / to.width),
        from.y + Math.floor((y * from.height) / to.height),
      );
  }
  const padding = alphaPaddingOf(operation.source);
  const isPremultiplied = operation.mode === 'over';
  return (x, y) => {
    const source = sourcePixel(from.x + x, from.y + y) | padding;
    return composite(source, backgroundPixel(to.x + x, to.y + y), isPremultiplied);
  };
}

/** What makes a pixel opaque, if its format has no alpha. */
export function alphaPaddingOf({ format }: Surface): number {
  return format === 'argb8888' ? 0 : OPAQUE;
}

function composite(source: number, background: number, isPremultiplied: boolean): number {
  const alpha = source >>> 24;
  const weight = isPremultiplied ? 0xff : alpha;
  let result = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const above = ((source >>> shift) & 0xff) * weight;
    const below = ((background >>> shift) & 0xff) * (0xff - alpha);
    result |= Math.min(0xff, ((above + below) / 0xff) | 0) << shift;
  }
  return result;
}

/** A filter may sample anywhere within one destination pixel, and the pattern rises by 1 a pixel. */
function phaseTolerance(operation: G2dOperation): number {
  if (operation.op !== 'g2d.scale') return 0;
  const from = windowOf(operation.source);
  const to = windowOf(operation.destination);
  return Math.ceil(from.width / to.width) + Math.ceil(from.height / to.height);
}

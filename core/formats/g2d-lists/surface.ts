import type { Rectangle, Surface } from '../workload/media-steps';
import { bytesPerPixel, COLOUR_MODES } from './colour-modes';

/** A rectangle of pixels, placed from a buffer's start as the engine's registers place it. */
export interface Window extends Rectangle {
  strideBytes: number;
  colourMode: number;
}

export function wholeOf({ width, height, format, stride }: Surface): Window {
  const colourMode = COLOUR_MODES[format];
  const strideBytes = stride ?? width * bytesPerPixel(colourMode);
  return { x: 0, y: 0, width, height, strideBytes, colourMode };
}

/** The part of a surface that an operation reads or draws. */
export function windowOf(surface: Surface): Window {
  return { ...wholeOf(surface), ...surface.rectangle };
}

/** The offset just past its last byte, which is how large its buffer must be. */
export function reachBytes({ x, y, width, height, strideBytes, colourMode }: Window): number {
  return (y + height - 1) * strideBytes + (x + width) * bytesPerPixel(colourMode);
}

export function pixelBytes({ width, height, colourMode }: Window): number {
  return width * height * bytesPerPixel(colourMode);
}

import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import type { Side } from '#core/formats/g2d-registers';
import { reachBytes, wholeOf } from '#core/formats/g2d-lists/surface';
import {
  backgroundPixel,
  expectationOf,
  meetsExpectation,
  sourcePixel,
} from '#core/formats/g2d-lists/test-pattern';
import type { G2dOperation, Surface } from '#core/formats/workload/media-steps';
import { KernelError } from '../../engine/kernel-error';
import type { ByteAccess } from '../bus-master';
import { PixelRows } from './pixel-rows';

/** A surface's bytes as the program sees them, through no System MMU. */
export type ContentsOf = (side: Side, surface: Surface) => Uint8Array;

/** @throws KernelError EINVAL if a surface is larger than its buffer. */
export function paintTestPattern(operation: G2dOperation, contentsOf: ContentsOf): void {
  for (const { side, surface } of surfacesOf(operation)) {
    const rows = rowsOf(surface, contentsOf(side, surface));
    const pixels = new Uint32Array(surface.width);
    for (let y = 0; y < surface.height; y++) {
      for (let x = 0; x < pixels.length; x++) {
        pixels[x] = side === 'SRC' ? sourcePixel(x, y) : backgroundPixel(x, y);
      }
      rows.write(y, pixels);
    }
  }
}

export function isDrawnCorrectly(operation: G2dOperation, contentsOf: ContentsOf): boolean {
  const { destination } = operation;
  const rows = rowsOf(destination, contentsOf('DST', destination));
  const expectation = expectationOf(operation);
  const pixels = new Uint32Array(destination.width);
  for (let y = 0; y < destination.height; y++) {
    rows.read(y, pixels);
    for (let x = 0; x < pixels.length; x++) {
      if (!meetsExpectation(pixels[x]!, expectation.pixelAt(x, y), expectation)) return false;
    }
  }
  return true;
}

function rowsOf(surface: Surface, contents: Uint8Array): PixelRows {
  const window = wholeOf(surface);
  if (reachBytes(window) > contents.length) throw new KernelError('EINVAL');
  const memory: ByteAccess = {
    read: (offset, into) => into.set(contents.subarray(offset, offset + into.length)),
    write: (offset, from) => contents.set(from, offset),
  };
  return new PixelRows(memory, 0, window);
}

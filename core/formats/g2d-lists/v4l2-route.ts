import type { G2dOperation } from '../workload/media-steps';
import { surfacesOf } from './command-list';
import { wholeOf, windowOf } from './surface';

/** The driver accepts more, but writes only twelve bits of each coordinate. */
const MAX_V4L2_COORDINATE = 4095;

export const V4L2_HAS_NO_LISTS = 'The V4L2 G2D driver takes no command lists.';

/** Why the V4L2 driver cannot carry out an operation, or null if it can. */
export function findV4l2Limit(operation: G2dOperation): string | null {
  if (operation.op === 'g2d.fill' || operation.op === 'g2d.blend') {
    return 'The V4L2 G2D driver only copies and scales.';
  }
  for (const { surface } of surfacesOf(operation)) {
    const { x, y, width, height, strideBytes } = windowOf(surface);
    if (strideBytes !== wholeOf({ ...surface, stride: undefined }).strideBytes) {
      return 'The V4L2 G2D driver allows no padding between rows.';
    }
    if (Math.max(x + width, y + height, surface.width, surface.height) > MAX_V4L2_COORDINATE) {
      return `The V4L2 G2D driver draws no further than pixel ${MAX_V4L2_COORDINATE}.`;
    }
  }
  return null;
}

/** Why an operation would take a real engine outside its buffers, or null if it would not. */
export function findV4l2Hazard(operation: G2dOperation): string | null {
  const overruns = surfacesOf(operation).some(({ surface }) => {
    const { x, y, width, height } = windowOf(surface);
    return x + width > surface.width || y + height > surface.height;
  });
  return overruns ? 'A rectangle leaves its surface, which the V4L2 driver does not check.' : null;
}

import type { EventOf } from '#core/formats/events/index';
import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import { pixelBytes, windowOf } from '#core/formats/g2d-lists/surface';
import type { Profile } from '#core/formats/profile/schema';
import { PAGE_BYTES } from '#core/base/units';
import type { G2dOperation } from '#core/formats/workload/media-steps';
import { cmaLatencyUs } from '../../memory/cma/cma-latency';
import type { Timing } from './sample';

// The typical times that the simulator spends, which the tests check by calibrating against it.

export const G2D_PACES = {
  'g2d.fill': 'g2dFillCyclesPerPixel',
  'g2d.copy': 'g2dCopyCyclesPerPixel',
  'g2d.scale': 'g2dScaleCyclesPerPixel',
  'g2d.blend': 'g2dBlendCyclesPerPixel',
} as const;

/** One for each page of the largest area. */
const MAX_BUSY_RANGES = 2 ** 20;

/** Of a request that was served. */
export function cmaRequestUs(request: EventOf<'cma.alloc'>, timing: Timing): number {
  const { pages, busyRetries = 0, migratedPages = 0 } = request;
  const busyPages = new Array<number>(Math.min(busyRetries, MAX_BUSY_RANGES));
  return cmaLatencyUs(timing, pages, { page: 0, error: null, busyPages, migratedPages });
}

/** A call that takes a buffer from CMA. */
export function allocationUs(
  request: EventOf<'cma.alloc'>,
  isZeroed: boolean,
  timing: Timing,
): number {
  const zeroingUs = isZeroed ? (request.pages * PAGE_BYTES) / timing.zeroMBps.value : 0;
  return timing.ioctlUs.value + cmaRequestUs(request, timing) + zeroingUs;
}

/** @param pinnedPages The pages of user memory that the call had to pin. */
export function g2dOperationUs(
  operation: G2dOperation,
  pinnedPages: number,
  { g2d, systemMmu }: Profile,
  timing: Timing,
): number {
  const drawn = windowOf(operation.destination);
  const touchedBytes = surfacesOf(operation).reduce(
    (sum, { surface }) => sum + pixelBytes(windowOf(surface)),
    operation.op === 'g2d.blend' ? pixelBytes(drawn) : 0,
  );
  const cycles = drawn.width * drawn.height * timing[G2D_PACES[operation.op]].value;
  const engineUs = Math.max(cycles / g2d!.clockMhz, touchedBytes / timing.busMBps.value);
  const mapUs = systemMmu ? timing.sysmmuMapPerPageUs.value : 0;
  // The DRM route keeps pages pinned, in its pool.
  const unpinUs = g2d!.route === 'v4l2' ? timing.userptrUnpinPerPageUs.value : 0;
  const pinningUs = pinnedPages * (timing.userptrPinPerPageUs.value + mapUs + unpinUs);
  return timing.g2dJobUs.value + engineUs + pinningUs;
}

import { commandListFor, surfacesOf } from '#core/formats/g2d-lists/command-list';
import type { Side } from '#core/formats/g2d-registers';
import { pixelBytes, windowOf } from '#core/formats/g2d-lists/surface';
import { PAGE_BYTES } from '#core/base/units';
import type { AddressWrite, CommandList, G2dOperation } from '#core/formats/workload/media-steps';
import { KernelError } from '../../engine/kernel-error';
import type { SimulatedBoard } from '../simulated-board';
import { contentsOfBuffer } from '../../media/physical-memory';
import {
  isDrawnCorrectly,
  paintTestPattern,
  type ContentsOf,
} from '../../media/g2d/checked-drawing';
import type { G2dDrmRoute, ListRequest } from '../../media/g2d/drm-route';
import type { Userptr } from '../../media/g2d/user-pages';
import type { G2dV4l2Route } from '../../media/g2d/v4l2-route';

export interface Drawn {
  bytes: number;
  variant: string;
  /** Of the drawing alone, without setting up and checking. */
  durationUs: number;
  verified?: boolean;
}

/** Puts a workload's labels in place, as its program would before the call. */
export function resolveList(board: SimulatedBoard, list: CommandList): ListRequest {
  const bufferOf = ({ handle, memory, bytes, value = 0 }: AddressWrite) => {
    if (memory !== undefined) return userptrOf(board, memory, bytes);
    return handle === undefined ? value : board.process.labels.handle.get(handle).handle;
  };
  const buffers = list.addresses.map((one) => ({ register: one.register, buffer: bufferOf(one) }));
  return { registers: list.registers, buffers, event: list.event };
}

/** "gem", or whether every userptr was found in the pool, for the lists that `submit` hands over. */
export function variantOf(route: G2dDrmRoute, list: CommandList, submit: () => void): string {
  const missesBefore = route.pool.misses;
  submit();
  if (list.addresses.every(({ memory }) => memory === undefined)) return 'gem';
  return route.pool.misses > missesBefore ? 'userptr miss' : 'userptr hit';
}

export function drawOverDrm(board: SimulatedBoard, route: G2dDrmRoute, step: G2dOperation): Drawn {
  const file = board.process.client(step.client);
  const list = commandListFor(step);
  const contentsOf: ContentsOf = (_, { handle = '', memory }) => {
    if (memory !== undefined) return userContentsOf(board, memory);
    return contentsOfBuffer(board.process.objectOf(handle).buffer);
  };
  return drawTimed(board, step, contentsOf, () =>
    variantOf(route, list, () => {
      route.setCommandList(file, resolveList(board, list));
      route.execute(file, false);
    }),
  );
}

export function drawOverV4l2(board: SimulatedBoard, route: G2dV4l2Route, step: G2dOperation) {
  const own = new Map<Side, ReturnType<G2dV4l2Route['allocate']>>();
  const memories = new Map<Side, string>();
  const contentsOf: ContentsOf = (side, { memory = '' }) => {
    const buffer = own.get(side)?.buffer;
    return buffer ? contentsOfBuffer(buffer) : userContentsOf(board, memory);
  };
  const freeAll = () => own.forEach(({ unmap }) => unmap());
  try {
    for (const { side, surface } of surfacesOf(step)) {
      const { handle = '', memory } = surface;
      if (memory === undefined) own.set(side, route.allocate(surface, `${handle} (V4L2)`));
      else memories.set(side, memory);
    }
    const drawn = drawTimed(board, step, contentsOf, () => {
      route.run(step, (side) => own.get(side) ?? userptrOf(board, memories.get(side) ?? ''));
      return memories.size > 0 ? 'userptr' : 'mmap';
    });
    freeAll();
    return drawn;
  } catch (error) {
    // After a panic nothing is freed.
    if (error instanceof KernelError) freeAll();
    throw error;
  }
}

/** @param draw Returns the variant. */
function drawTimed(
  board: SimulatedBoard,
  step: G2dOperation,
  contentsOf: ContentsOf,
  draw: () => string,
): Drawn {
  if (step.check) paintTestPattern(step, contentsOf);
  const startUs = board.nowUs;
  const variant = draw();
  return {
    bytes: pixelBytes(windowOf(step.destination)),
    variant,
    durationUs: board.nowUs - startUs,
    ...(step.check && { verified: isDrawnCorrectly(step, contentsOf) }),
  };
}

function userptrOf({ process }: SimulatedBoard, label: string, bytes?: number): Userptr {
  const memory = process.labels.memory.get(label);
  return { memory, label, bytes: bytes ?? memory.pages * PAGE_BYTES };
}

function userContentsOf(board: SimulatedBoard, label: string): Uint8Array {
  const { memory } = userptrOf(board, label);
  if (memory.isReleased) throw new KernelError('EFAULT');
  return board.media.physical.contentsOf(memory);
}

import { NS_PER_US } from '#core/reading/time';
import type { Profile } from '#core/formats/profile/schema';
import { frameBytesOf } from '#core/formats/workload/gpu-rules';

const TILE_SIDE = 16;
const TILE_PIXELS = TILE_SIDE * TILE_SIDE;

type Timing = Profile['timing'];

/** One frame. A `gpu.scene` step has all of these fields but `textureBytes`. */
export interface FrameWork {
  width: number;
  height: number;
  vertices: number;
  overdraw: number;
  vertexCost: number;
  fragmentCost: number;
  /** Read once in the frame. */
  textureBytes: number;
  keepL2: boolean;
}

/** What a job asks of one core, and through it of the memory bus. */
export interface CoreCost {
  cycles: number;
  /** Time that a faster clock does not shorten. */
  latencyUs: number;
  bytes: number;
}

/** How long a frame's two stages each take with the bus to themselves and a heap that suffices. */
export function frameRunTime(work: FrameWork, mhz: number, ppCount: number, timing: Timing) {
  const stageUs = ({ cycles, latencyUs }: CoreCost, bytes: number) =>
    Math.max(timing.gpuJobUs.value + cycles / mhz + latencyUs, bytes / timing.busMBps.value);
  const gp = gpCost(work, timing);
  const pps = Array.from({ length: ppCount }, (_, core) => ppCost(work, core, ppCount, timing));
  const ppBytes = pps.reduce((sum, { bytes }) => sum + bytes, 0);
  // No PP has more tiles than the first.
  return { gpUs: stageUs(gp, gp.bytes), ppUs: stageUs(pps[0]!, ppBytes) };
}

/** The GP shades the vertices and sorts the polygons into a list for each tile. */
export function gpCost(work: FrameWork, timing: Timing): CoreCost {
  const shadingCycles = work.vertices * work.vertexCost * timing.gpVertexCycles.value;
  const tilingCycles = countTiles(work) * timing.gpTileCycles.value;
  const vertexLatencyUs = (work.vertices * timing.gpVertexLatencyNs.value) / NS_PER_US;
  const vertexBytes = work.vertices * timing.gpuVertexBytes.value;
  return {
    cycles: shadingCycles + tilingCycles + invalidationCycles(work, timing),
    latencyUs: timing.gpSetupUs.value + vertexLatencyUs,
    bytes: vertexBytes + polygonListBytes(work, timing) + refillBytes(work, timing),
  };
}

/** Each PP draws its share of the tiles on chip, and writes every pixel out once. */
export function ppCost(work: FrameWork, core: number, ppCount: number, timing: Timing): CoreCost {
  const tiles = countTiles(work);
  const share = Math.floor((tiles + ppCount - 1 - core) / ppCount) / tiles;
  const fragments = tiles * TILE_PIXELS * work.overdraw;
  const drawingCycles =
    fragments * work.fragmentCost * timing.ppFragmentCycles.value +
    tiles * timing.ppTileCycles.value +
    work.vertices * timing.ppVertexCycles.value;
  const varyingBytes = (work.vertices * timing.gpuVertexBytes.value) / 2;
  const readBytes =
    work.textureBytes + varyingBytes + polygonListBytes(work, timing) + refillBytes(work, timing);
  return {
    cycles: share * drawingCycles + invalidationCycles(work, timing),
    latencyUs: share * tiles * timing.ppTileLatencyUs.value,
    bytes: share * (readBytes + frameBytesOf(work)),
  };
}

/** How much of the tiler heap the frame fills. */
export function polygonListBytes(work: FrameWork, timing: Timing): number {
  return work.vertices * timing.gpuListVertexBytes.value;
}

function countTiles({ width, height }: FrameWork): number {
  return Math.ceil(width / TILE_SIDE) * Math.ceil(height / TILE_SIDE);
}

function invalidationCycles(work: FrameWork, timing: Timing): number {
  return work.keepL2 ? 0 : timing.gpuL2InvalidateCycles.value;
}

function refillBytes(work: FrameWork, timing: Timing): number {
  return work.keepL2 ? 0 : timing.gpuL2RefillBytes.value;
}

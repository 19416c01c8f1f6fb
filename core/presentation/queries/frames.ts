import { z } from 'zod';
import { limitOf, stallOf } from '../../analysis/frames/frame-limit';
import { budgetUsOf, splitFrame, type TimedJob } from '../../analysis/frames/frame-parts';
import { CPU_MARGIN_US, largestOf, type ProgramTime } from '../../analysis/frames/program-time';
import type { Frame, FrameList } from '../../capture/frame-list';
import { SLICES_AHEAD, type Lane } from '../../capture/lane';
import type { CaptureModel } from '../../capture/model';
import { STAGE_IDS, type GpuUnit } from '../../formats/gpu-units';
import { defineQuery } from './define';

const MAX_WAITS = 20;
const MAX_RIVALS = 3;
/** More stretches than a bar has pixels are left out. The parts still count them. */
const MAX_STRETCHES = 1000;

const frameChoice = z.discriminatedUnion('by', [
  z.object({ by: z.literal('slowest') }),
  z.object({ by: z.literal('index'), index: z.number().int() }),
  /** The frame that was being made at this moment. */
  z.object({ by: z.literal('time'), timeUs: z.number() }),
  /** The frame whose dot is nearest to this place in the chart of frame times. */
  z.object({
    by: z.literal('dot'),
    timeUs: z.number(),
    frameUs: z.number(),
    /** How much of each axis one pixel covers. */
    pixel: z.object({ timeUs: z.number().positive(), frameUs: z.number().positive() }),
  }),
]);
export type FrameChoice = z.infer<typeof frameChoice>;

/** Dots that are further to the side than this are not looked at, but for the next on each side. */
const REACH_PX = 8;

function nearestDot(frames: FrameList, place: Extract<FrameChoice, { by: 'dot' }>): number {
  const { timeUs, frameUs, pixel } = place;
  const first = Math.max(0, frames.indexAt(timeUs - REACH_PX * pixel.timeUs) - 1);
  const last = frames.indexAt(timeUs + REACH_PX * pixel.timeUs);
  let nearest = { index: first, distancePx: Infinity };
  for (let index = first; index <= last; index++) {
    const dot = frames.at(index);
    const distancePx = Math.hypot(
      (dot.timeUs - timeUs) / pixel.timeUs,
      (dot.frameUs - frameUs) / pixel.frameUs,
    );
    if (distancePx < nearest.distancePx) nearest = { index, distancePx };
  }
  return nearest.index;
}

function indexOf(frames: FrameList, choice: FrameChoice): number {
  switch (choice.by) {
    case 'slowest':
      return frames.slowest;
    case 'index':
      return Math.max(0, Math.min(frames.length - 1, choice.index));
    case 'time':
      return frames.indexAt(choice.timeUs);
    case 'dot':
      return nearestDot(frames, choice);
  }
}

/** The jobs during a frame, and the last one before it, which may have drawn it. */
function jobsDuring(lane: Lane<GpuUnit>, { timeUs, frameUs }: Frame): TimedJob[] {
  const jobs = lane.between(
    lane.indexAt(timeUs - frameUs) - 1,
    lane.indexAt(timeUs) + SLICES_AHEAD,
  );
  return jobs.map((job) => ({ ...job, stage: lane.label.stage }));
}

function describeProgram({ statesUs, threadsUs, rivalsUs }: ProgramTime) {
  const rivals = [...rivalsUs].map(([task, tookUs]) => ({ task, tookUs }));
  rivals.sort((a, b) => b.tookUs - a.tookUs);
  return { statesUs, thread: largestOf(threadsUs)!, rivals: rivals.slice(0, MAX_RIVALS) };
}

/** Null in a capture without jobs, which cannot tell the program's time from the GPU's. */
function explain({ gpu, cpu }: CaptureModel, frame: Frame) {
  if (gpu.lanes.length === 0) return null;
  const jobs = gpu.lanes.flatMap((lane) => jobsDuring(lane, frame));
  const { timeUs, frameUs } = frame;
  const record = cpu.between(timeUs - frameUs - CPU_MARGIN_US, timeUs + CPU_MARGIN_US);
  const split = splitFrame(frame, jobs, record);
  const stretches = split.stretches.length > MAX_STRETCHES ? [] : split.stretches;
  const stages = STAGE_IDS.filter((stage) => gpu.lanes.some(({ label }) => label.stage === stage));
  const limit = limitOf(frame, split);
  const stall = limit === 'waiting' ? stallOf(frame, split) : null;
  const program = split.program && describeProgram(split.program);
  return { ...split, stretches, stages, limit, stall, program };
}

export const frameQueries = {
  /** Where one frame's time went. Null if no frame was timed. */
  frameDetail: defineQuery({ choice: frameChoice }, (model, { choice }) => {
    const { frames, waits } = model.gpu;
    if (frames.length === 0) return null;
    const index = indexOf(frames, choice);
    const frame = frames.at(index);
    return {
      ...frame,
      index,
      total: frames.length,
      budgetUs: budgetUsOf(frame),
      split: explain(model, frame),
      waits: waits.endedBetween(frame.timeUs - frame.frameUs, frame.timeUs, MAX_WAITS),
    };
  }),
};

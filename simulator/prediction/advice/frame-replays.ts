import { withOverrides } from '#core/formats/profile/overrides';
import type { Profile } from '#core/formats/profile/schema';
import type { Repeat, Step, StepOf, Workload } from '#core/formats/workload/schema';
import { simulateWorkload } from '../../run/simulate';
import type { FrameCycles } from './job-recording';

export interface Resolution {
  width: number;
  height: number;
}

/** What is left out stays as it was recorded. */
export interface GpuChange {
  gpuMhz?: number;
  ppCount?: number;
  resolution?: Resolution;
}

/** The same frames on a changed GPU. */
export interface FrameReplay {
  recorded: Required<GpuChange>;
  /** The time from each frame's showing to the next's. */
  frameTimesUs(change: GpuChange): number[];
}

export function pixelsOf({ width, height }: Resolution): number {
  return width * height;
}

export function scenesOf(steps: (Step | Repeat)[]): StepOf<'gpu.scene'>[] {
  return steps.flatMap((step) => {
    if (step.op === 'repeat') return scenesOf(step.steps);
    return step.op === 'gpu.scene' ? [step] : [];
  });
}

/** The workload must have a scene, and the profile a GPU. */
export function replayOfScenes(workload: Workload, profile: Profile, seed: number): FrameReplay {
  const { width, height } = scenesOf(workload.steps).sort((a, b) => pixelsOf(b) - pixelsOf(a))[0]!;
  const { clocksMhz, ppCount } = profile.gpu!;
  return {
    recorded: { gpuMhz: clocksMhz.at(-1)!, ppCount, resolution: { width, height } },
    frameTimesUs({ resolution = { width, height }, ...overrides }) {
      const steps = resized(workload.steps, resolution.width / width, resolution.height / height);
      const timesUs: number[] = [];
      simulateWorkload({
        workload: { ...workload, steps },
        profile: withOverrides(profile, overrides),
        seed,
        onEvent(event) {
          // A scene's first frame is timed from the scene's start, not from another frame.
          if (event.type === 'gpu.frame' && event.frame > 0 && event.frameUs !== null)
            timesUs.push(event.frameUs);
        },
      });
      return timesUs;
    },
  };
}

/** A resized scene gets a target of its own, since it could overrun the workload's. */
function resized(steps: (Step | Repeat)[], across: number, down: number): (Step | Repeat)[] {
  if (across === 1 && down === 1) return steps;
  return steps.map((step) => {
    if (step.op === 'repeat') return { ...step, steps: resized(step.steps, across, down) };
    if (step.op !== 'gpu.scene') return step;
    const width = Math.max(1, Math.round(step.width * across));
    const height = Math.max(1, Math.round(step.height * down));
    return { ...step, width, height, target: undefined };
  });
}

/** As the simulated scenes do, it has two frames under way and shows one at each vsync. */
export function replayOfJobs(
  frames: FrameCycles[],
  recorded: Required<GpuChange>,
  periodUs: number,
): FrameReplay {
  return {
    recorded,
    frameTimesUs(change) {
      const { gpuMhz, ppCount, resolution } = { ...recorded, ...change };
      const ppShare = pixelsOf(resolution) / pixelsOf(recorded.resolution) / ppCount;
      const vsyncs: number[] = [];
      let gpEndUs = 0;
      let ppEndUs = 0;
      for (const { gp, pp } of frames) {
        gpEndUs = Math.max(gpEndUs, (vsyncs.at(-2) ?? 0) * periodUs) + gp / gpuMhz;
        ppEndUs = Math.max(ppEndUs, gpEndUs) + (pp * ppShare) / gpuMhz;
        vsyncs.push(Math.max(Math.ceil(ppEndUs / periodUs), (vsyncs.at(-1) ?? 0) + 1));
      }
      return vsyncs.slice(1).map((vsync, index) => (vsync - vsyncs[index]!) * periodUs);
    },
  };
}

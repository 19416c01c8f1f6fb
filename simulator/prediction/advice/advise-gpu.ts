import { UserError } from '#core/base/errors';
import type { Profile } from '#core/formats/profile/schema';
import { Distribution } from '#core/base/series/distribution';
import { formatCount, US_PER_SECOND, USUAL_REFRESH_HZ } from '#core/base/units';
import type { GpuAdvice, GpuParameter, GpuSweepPoint } from '#core/analysis/what-if/gpu-advice';
import type { Workload } from '#core/formats/workload/schema';
import {
  pixelsOf,
  replayOfJobs,
  replayOfScenes,
  scenesOf,
  type FrameReplay,
  type GpuChange,
  type Resolution,
} from './frame-replays';
import type { JobRecording } from './job-recording';

/** A governor that is still speeding up drops a few frames. */
const TOLERATED_MISSED_SHARE = 0.01;
/** A frame this much longer than the period is rounding, not a missed vsync. */
const PERIOD_TOLERANCE = 0.01;

const CLOCKS_MHZ = Array.from({ length: 23 }, (_, step) => 50 + 25 * step);
/** Once this many clocks in a row hold the frame rate, faster ones tell nothing new. */
const SETTLED_POINTS = 3;
const PP_COUNTS = [1, 2, 3, 4];
const FULL_HD = { width: 1920, height: 1080 };
const RESOLUTIONS: Resolution[] = [
  { width: 320, height: 240 },
  { width: 640, height: 480 },
  { width: 800, height: 480 },
  { width: 1024, height: 600 },
  { width: 1024, height: 768 },
  { width: 1280, height: 720 },
  { width: 1280, height: 800 },
  { width: 1600, height: 900 },
  FULL_HD,
];

export interface GpuAdviceOptions {
  parameter: GpuParameter;
  /** It must have a GPU. */
  profile: Profile;
  workload?: Workload;
  seed?: number;
  /** By default the display's refresh rate. */
  frameRateHz?: number;
  onProgress?: (fraction: number) => void;
}

interface Trial extends Pick<GpuSweepPoint, 'value' | 'label'> {
  change: GpuChange;
}

/** Replays a capture's frames under each value of one parameter. @throws UserError if it has none. */
export function adviseGpu(jobs: JobRecording, options: GpuAdviceOptions): GpuAdvice {
  const { parameter, profile, onProgress } = options;
  const frameRateHz = options.frameRateHz ?? profile.display?.refreshHz ?? USUAL_REFRESH_HZ;
  const periodUs = US_PER_SECOND / frameRateHz;
  const { method, replay, assumptions } = planOf(jobs, options, periodUs);

  const trials = trialsOf(parameter, replay.recorded, profile);
  const recordedValue = trials[0]!.value;
  const distinct = [...new Map(trials.toReversed().map((trial) => [trial.value, trial])).values()];
  const curve: GpuSweepPoint[] = [];
  for (const { value, label, change } of distinct.sort((a, b) => a.value - b.value)) {
    onProgress?.(curve.length / distinct.length);
    const figures = figuresOf(replay.frameTimesUs(change), periodUs);
    curve.push({ value, label, isRecorded: value === recordedValue, ...figures });
    const isSettled = curve.slice(-SETTLED_POINTS).every((point) => point.holdsFrameRate);
    if (parameter === 'gpu-clock' && value > recordedValue && isSettled) break;
  }
  const holding = curve.filter((point) => point.holdsFrameRate);
  const best = holding.at(parameter === 'resolution' ? -1 : 0) ?? null;
  const rule = `A value holds the frame rate if at most ${TOLERATED_MISSED_SHARE * 100}% as many vsyncs are missed as frames are shown.`;
  const capturedFrameUs = jobs.frameTimes.statistics()?.mean ?? null;
  return {
    parameter,
    method,
    frameRateHz,
    curve,
    best,
    capturedFrameUs,
    assumptions: [...assumptions, rule],
  };
}

function planOf(jobs: JobRecording, options: GpuAdviceOptions, periodUs: number) {
  const { workload, profile, seed = 1 } = options;
  if (workload && scenesOf(workload.steps).length > 0) {
    const replay = replayOfScenes(workload, profile, seed);
    const assumptions = [
      `The workload "${workload.name}" is simulated on ${profile.name} at each value. Its times are only as good as the profile's, so calibrate that first.`,
    ];
    return { method: 'workload' as const, replay, assumptions };
  }
  if (jobs.frames.length < 2) {
    throw new UserError(
      'This holds no frames to replay. Record a program that draws with "origen-bench record ' +
        '--target T -- COMMAND", or save a trace with the gpu_scheduler events enabled. ' +
        'Only the jobs of a Mali-400 can be replayed.',
    );
  }
  const { width, height } = profile.display ?? FULL_HD;
  const gpuMhz = jobs.recordedMhz ?? profile.gpu!.clocksMhz.at(-1)!;
  const recorded = { gpuMhz, ppCount: jobs.ppCount, resolution: { width, height } };
  const replay: FrameReplay = replayOfJobs(jobs.frames, recorded, periodUs);
  const assumptions = [
    `The recorded jobs are replayed as ${formatCount(jobs.frames.length, 'frame')}, each with one pass of the PPs and no time on the CPU.`,
    `They are taken to have drawn ${width}×${height} on ${formatCount(jobs.ppCount, 'PP')} at up to ${gpuMhz} MHz. What the capture does not say of that comes from the profile ${profile.name}.`,
    'Run times scale with the clock, and on the PPs with their number and the pixels. Jobs that wait for memory gain less than that.',
  ];
  return { method: 'recording' as const, replay, assumptions };
}

/** The recorded value comes first. */
function trialsOf(
  parameter: GpuParameter,
  recorded: Required<GpuChange>,
  { gpu }: Profile,
): Trial[] {
  switch (parameter) {
    case 'gpu-clock':
      return [recorded.gpuMhz, ...gpu!.clocksMhz, ...CLOCKS_MHZ].map((gpuMhz) => ({
        value: gpuMhz,
        label: `${gpuMhz} MHz`,
        change: { gpuMhz },
      }));
    case 'pp-count':
      return [recorded.ppCount, ...PP_COUNTS].map((ppCount) => ({
        value: ppCount,
        label: formatCount(ppCount, 'PP'),
        change: { ppCount },
      }));
    case 'resolution':
      return [recorded.resolution, ...RESOLUTIONS].map((resolution) => ({
        value: pixelsOf(resolution),
        label: `${resolution.width}×${resolution.height}`,
        change: { resolution },
      }));
  }
}

function figuresOf(frameTimesUs: number[], periodUs: number) {
  const frames = frameTimesUs.length;
  const statistics = new Distribution(frameTimesUs).statistics();
  const missedBy = (us: number) => Math.max(0, Math.ceil(us / periodUs - PERIOD_TOLERANCE) - 1);
  const missedVsyncs = frameTimesUs.reduce((sum, us) => sum + missedBy(us), 0);
  return {
    frames,
    meanFrameUs: statistics?.mean ?? null,
    p95FrameUs: statistics?.p95 ?? null,
    missedVsyncs,
    holdsFrameRate: frames > 0 && missedVsyncs <= TOLERATED_MISSED_SHARE * frames,
  };
}

import { basename } from 'node:path';
import { Pipeline } from '#core/analysis/pipeline';
import { UserError } from '#core/base/errors';
import type { EventSink } from '#core/formats/events/index';
import { profileInUse } from '#core/formats/profile/calibrated';
import type { Profile } from '#core/formats/profile/schema';
import type { GpuParameter } from '#core/analysis/what-if/gpu-advice';
import { TWIN_TARGET } from '#core/analysis/what-if/twin-score';
import { adviseCma, HOW_TO_RECORD_CMA } from '#simulator/prediction/advice/advise-cma';
import { adviseGpu } from '#simulator/prediction/advice/advise-gpu';
import { inferStart } from '#simulator/prediction/replay/area-start';
import { CmaRecording, holdsDemand } from '#simulator/prediction/replay/cma-recording';
import { JobRecording } from '#simulator/prediction/advice/job-recording';
import { calibrate } from '#simulator/prediction/calibration/calibrate';
import { SampleCollector } from '#simulator/prediction/calibration/samples';
import { Twin } from '#simulator/prediction/twin/twin';
import { rereadable } from '../../files/pipes';
import { Library } from '../library/library';
import { readCaptureHeader, readEvents, type ReadOptions } from '../storage/read-events';

/** The share of a job's progress that reading its file stands for. */
const READING_SHARE = 0.5;

interface FileParams {
  path: string;
  /** Replaces the profile in the capture's header. */
  profile?: Profile;
}

interface Progress {
  /** From 0 to 1. */
  progress: (fraction: number) => void;
}

/** What can be predicted from a capture, log or trace. The window runs these in a worker. */
export const predictions = {
  async adviseCma(
    params: FileParams & { area?: string; recordedCmaBytes?: number },
    job: Progress,
  ) {
    const known = await describeFile(params);
    const recording = new CmaRecording(known.profile);
    const { pipeline } = await read(known.path, job, followedBy(recording));
    const leaks = pipeline.diagnosis.processLeaks();
    return adviseCma(recording, { ...params, ...known, leaks, onProgress: afterReading(job) });
  },

  async adviseGpu(
    params: FileParams & { parameter: GpuParameter; frameRateHz?: number },
    job: Progress,
  ) {
    const known = await describeFile(params);
    const profile = known.profile ?? (await new Library().loadProfile());
    if (!profile.gpu) {
      throw new UserError(`${profile.name} has no GPU. Choose the profile of a board with one.`);
    }
    if (known.isTwin) {
      throw new UserError(
        "A twin's jobs are only predictions. Sweep the capture that it followed.",
      );
    }
    const recording = new JobRecording(profile.gpu);
    await read(known.path, job, { onEvent: (event) => recording.add(event) });
    return adviseGpu(recording, { ...params, ...known, profile, onProgress: afterReading(job) });
  },

  async calibrate(params: FileParams, job: Progress) {
    const { path, profile, workload, source } = await describeFile(params);
    if (!profile) {
      throw new UserError(
        `${basename(params.path)} does not say which board it is from. Name the profile to start from.`,
      );
    }
    const collector = new SampleCollector(profile, workload);
    await read(path, job, { onEvent: (event) => collector.add(event) });
    return calibrate(collector, profile, source);
  },

  /** Reads the file twice: first for where its areas lie and what they held, then to follow it. */
  async twin({ path, profile }: Required<FileParams>, job: Progress & { emit: EventSink }) {
    const recording = new CmaRecording(profile);
    const { pipeline } = await read(path, job, followedBy(recording));
    const areas = recording.areas().filter(holdsDemand);
    if (areas.length === 0 && pipeline.figures.jobs.size === 0) {
      throw new UserError(`There is no demand here for a twin to follow. ${HOW_TO_RECORD_CMA}`);
    }
    const starts = areas.flatMap((area) => (area.snapshot ? [] : inferStart(area, profile).start));
    const { workload } = await describeFile({ path });
    const twin = new Twin({ profile, starts, workload, onEvent: job.emit });
    await readEvents(path, { ...followedBy(twin), onProgress: afterReading(job) });
    twin.finish();
    return twin.score;
  },
};

async function describeFile({ path: given, profile }: FileParams) {
  const path = await rereadable(given);
  const header = await readCaptureHeader(path);
  const made =
    header &&
    `${header.origin} run on ${header.board ?? header.target}, ${header.startedAt.slice(0, 10)}`;
  return {
    path,
    profile: profileInUse(header?.profile, profile),
    workload: header?.workload,
    seed: header?.seed,
    isTwin: header?.target === TWIN_TARGET,
    source: made ? `${basename(path)}: ${made}` : basename(path),
  };
}

function read(path: string, { progress }: Progress, options: ReadOptions) {
  return readEvents(path, { ...options, onProgress: (share) => progress(share * READING_SHARE) });
}

function followedBy(follower: CmaRecording | Twin): ReadOptions {
  const pipeline = new Pipeline();
  follower.follow(pipeline);
  return { pipeline };
}

function afterReading({ progress }: Progress) {
  return (share: number) => progress(READING_SHARE + share * (1 - READING_SHARE));
}

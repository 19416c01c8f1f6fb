import { z } from 'zod';
import type { Calibration } from '../../analysis/what-if/calibration';
import type { CmaAdvice } from '../../analysis/what-if/cma-advice';
import { GPU_PARAMETERS, type GpuAdvice } from '../../analysis/what-if/gpu-advice';
import type { TwinScore } from '../../analysis/what-if/twin-score';
import { call, captureId } from './define';
import { recordRequest } from './run-calls';
import { documentId } from './library-calls';

/** Without a profile from the library, the capture's own is used. */
const subject = { capture: captureId, profileId: documentId.optional() };

export const whatIfCalls = {
  adviseCma: call({
    ...subject,
    area: z.string().optional(),
    /** The `cma=` under which a trace was made. */
    recordedCmaBytes: z.number().int().positive().optional(),
  }).returns<CmaAdvice>(),
  adviseGpu: call({
    ...subject,
    parameter: z.enum(GPU_PARAMETERS),
    frameRateHz: z.number().positive().optional(),
  }).returns<GpuAdvice>(),

  /** Saves the new profile in the library, under the id that it has in the answer. */
  calibrate: call(subject).returns<Calibration>(),

  /** Records the board on the left, while its twin, by default with the board's profile, fills the right. */
  recordWithTwin: call({
    ...recordRequest.shape,
    profileText: z.string().optional(),
  }).returns(),
  /** Fills the right side with a twin of the finished capture on the left. */
  startTwin: call({ profileId: documentId.optional() }).returns(),
  /** Null for a capture that was read from its file, whose `run.end` then tells the score. */
  twinScore: call({ capture: captureId }).returns<TwinScore | null>(),
};

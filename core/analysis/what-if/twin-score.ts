import { formatCount } from '../../base/units';

/** The target in the header of a twin's capture. */
export const TWIN_TARGET = 'twin';

/** Each prediction counts in exactly one of these. */
export interface PredictionCounts {
  right: number;
  /** Wrong for a new reason, and marked with a divergence. */
  diverged: number;
  /** Wrong because of an earlier divergence, or for the same reason again. */
  knockOn: number;
}

export interface TwinScore {
  requests: PredictionCounts;
  /** The run times of the GPU jobs that were predicted. */
  jobs: PredictionCounts;
  /** The waits of those same jobs, where the board tells them. */
  waits: PredictionCounts;
  /** Neither their work nor earlier jobs told their run times. They are in no counts. */
  unpredictedJobs: number;
}

/** The share of the board's run time by which a right prediction may miss it. */
export const RUN_TIME_TOLERANCE = 0.15;

export function isRunTimeRight(predictedUs: number, actualUs: number): boolean {
  return Math.abs(predictedUs - actualUs) <= RUN_TIME_TOLERANCE * actualUs;
}

export function totalOf({ right, diverged, knockOn }: PredictionCounts): number {
  return right + diverged + knockOn;
}

/** "Predicted 38 of 40 CMA requests, 590 of 600 GPU jobs and 600 of 600 GPU waits." */
export function describeScore({ requests, jobs, waits, unpredictedJobs }: TwinScore): string {
  const share = (counts: PredictionCounts, noun: string) =>
    totalOf(counts)
      ? [`${counts.right.toLocaleString('en-US')} of ${formatCount(totalOf(counts), noun)}`]
      : [];
  const shares = [
    ...share(requests, 'CMA request'),
    ...share(jobs, 'GPU job'),
    ...share(waits, 'GPU wait'),
  ];
  const sentences = [
    shares.length > 0 && `Predicted ${new Intl.ListFormat('en-GB').format(shares)}.`,
    unpredictedJobs > 0 && describeUnpredicted(unpredictedJobs),
  ];
  return sentences.filter(Boolean).join(' ') || 'There was nothing to predict.';
}

export function describeUnpredicted(jobs: number): string {
  return (
    `For ${formatCount(jobs, 'GPU job')}, neither a scene's work nor earlier jobs told the run time. ` +
    "The twin shows the board's own, labelled so, and leaves it out of the score."
  );
}

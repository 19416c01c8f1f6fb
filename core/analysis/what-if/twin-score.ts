import { formatCount } from '../../base/units';

/** The target in the header of a twin's capture. */
export const TWIN_TARGET = 'twin';

/** Each prediction counts in exactly one of these. */
export interface Tally {
  right: number;
  /** Wrong for a new reason, and marked with a divergence. */
  diverged: number;
  /** Wrong because of an earlier divergence, or for the same reason again. */
  knockOn: number;
}

export interface TwinScore {
  requests: Tally;
  jobs: Tally;
}

export function totalOf({ right, diverged, knockOn }: Tally): number {
  return right + diverged + knockOn;
}

/** "Predicted 38 of 40 CMA requests and 600 of 600 GPU jobs." */
export function describeScore({ requests, jobs }: TwinScore): string {
  const share = (tally: Tally, noun: string) =>
    totalOf(tally)
      ? [`${tally.right.toLocaleString('en-US')} of ${formatCount(totalOf(tally), noun)}`]
      : [];
  const shares = [...share(requests, 'CMA request'), ...share(jobs, 'GPU job')];
  return shares.length ? `Predicted ${shares.join(' and ')}.` : 'There was nothing to predict.';
}

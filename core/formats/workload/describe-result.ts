import type { EventOf } from '../events';

/** What became of a step, in a word or two. */
export function describeResult({ skipped, error, verified, handle }: EventOf<'step'>): string {
  if (skipped) return `skipped: ${skipped}`;
  if (error) return error;
  if (verified !== undefined) return verified ? 'verified' : 'wrong data';
  return handle === null ? 'ok' : `handle ${handle}`;
}

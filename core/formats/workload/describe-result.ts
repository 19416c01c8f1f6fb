import type { EventOf } from '../events';

/** What became of a step, in a word or two. */
export function describeResult(step: EventOf<'step'>): string {
  const { skipped, error, verified, handle, caveat } = step;
  if (skipped) return `skipped: ${skipped}`;
  if (error) return error;
  if (caveat) return `ok: ${caveat}`;
  if (verified !== undefined) return verified ? 'verified' : 'wrong data';
  return handle === null ? 'ok' : `handle ${handle}`;
}

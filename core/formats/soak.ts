import { parseDuration, US_PER_SECOND } from '../base/units';

/** The board's events come in rounds, so a shorter stretch could hold none. */
export const MIN_KEEP_US = US_PER_SECOND;

export const KEEP_EXPECTED = 'Expected a second or more, with its unit, such as 4s, 10m or 2h.';

/** How a recording is kept from growing, and from running on, during a long test. */
export interface Soak {
  /** Only this much is kept, before the end or before the failure that ended it. */
  keepUs?: number;
  until?: 'failure';
}

/** Null for text that is not what `KEEP_EXPECTED` says. */
export function parseKeep(text: string): number | null {
  const keepUs = parseDuration(text);
  return keepUs !== null && keepUs >= MIN_KEEP_US ? keepUs : null;
}

import type { PageRun } from '#core/formats/events/memory';
import type { FrameWork } from '../../gpu/run-time';

// All that a predictor or a replay is ever told. No type here has a field for a page frame that
// was handed out, an error, a latency, a run time or a wait.

/** An area as it stands before the first request. */
export interface AreaStart {
  name: string;
  isDefault: boolean;
  basePfn: number;
  pages: number;
  /** Ascending and disjoint. Releases refer to each by `idOfHeldRun`. */
  held: PageRun[];
}

export interface CmaRequest {
  kind: 'request';
  /** When it was made. */
  timeUs: number;
  area: string;
  /** Counts the area's requests from 0. */
  id: number;
  pages: number;
  alignOrder: number;
  owner: string | undefined;
  task: string | undefined;
}

/** Some or all of a request's pages, wherever they were put. */
export interface CmaRelease {
  kind: 'release';
  timeUs: number;
  area: string;
  id: number;
  offsetPages: number;
  pages: number;
}

export interface JobRequest {
  /** When it was queued. */
  timeUs: number;
  unit: string;
  /** Known only where a workload's scene made the job. No trace tells it. */
  work: FrameWork | undefined;
  task: string | undefined;
}

export type CmaDemand = CmaRequest | CmaRelease;

/** Negative, so that it is no request's. */
export function idOfHeldRun(index: number): number {
  return -1 - index;
}

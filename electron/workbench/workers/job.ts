import type { BenchEvent, EventSink } from '#core/formats/events/index';

/** What a job in a worker can tell the main process while it runs. */
export interface JobContext {
  emit: EventSink;
  /** From 0 to 1. */
  progress: (fraction: number) => void;
}

export interface JobRequest {
  name: string;
  params: unknown;
  /** Counts the batches that the main process has yet to take in. */
  backlog: Int32Array;
}

export type JobMessage =
  | { events: BenchEvent[] }
  | { progress: number }
  | { result: unknown }
  | { error: string; isUserError: boolean };

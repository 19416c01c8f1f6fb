import type { BenchEvent } from '#core/formats/events/index';
import type { BoardSurvey } from '../survey/survey';
import type { BoardAgent, BoardTime } from '../agent/board-agent';

export interface CollectorContext {
  agent: BoardAgent;
  board: BoardSurvey;
  start: BoardTime;
  /** For a collector that has events between the board's rounds. */
  requestRound: () => void;
}

/** One source of events, stamped by the board's clock. */
export interface Collector {
  /** @param atOnce Nothing may be kept back for lines that could still add to it. */
  take(atOnce: boolean): BenchEvent[];
  /** Fetches what the board still holds. */
  finish?(): Promise<void>;
}

/** A source that the board has, but that could not be used. The run goes on without it. */
export class SourceUnavailable extends Error {}

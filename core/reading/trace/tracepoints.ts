import type { EventSink } from '../../formats/events';
import type { TraceHandler, TraceLine, TraceReader } from './trace-line';

/**
 * What a live run does with a tracepoint that the board has.
 *
 * - `required`: switches it on. The source is present if the board has one of these.
 * - `extra`: switches it on where the source is present, as it says nothing by itself.
 * - `saved`: leaves it off. It is read only in traces that somebody else recorded.
 */
export type TracepointUse = 'required' | 'extra' | 'saved';

export interface Tracepoint {
  /** The tracepoint's folder under `events`: "cma/cma_release". */
  path: string;
  use: TracepointUse;
  /** In ftrace's syntax. A tracepoint that has one is too busy to be switched on without it. */
  filter?: string;
}

/** What the readers of one trace share. */
export interface TraceNotes {
  /** The line being read, for a reader that keeps a view of it. */
  readonly cursor: TraceLine;
  hasPageFlips: boolean;
}

/** Some tracepoints, and the reader that turns their lines into events. */
export interface TracepointFamily {
  tracepoints: Tracepoint[];
  /** `handlers` are by the name that a line of a trace gives: "cma_release". */
  open(
    onEvent: EventSink,
    notes: TraceNotes,
  ): { reader: TraceReader; handlers: Map<string, TraceHandler> };
}

type HandlerName<Reader> = {
  [Name in keyof Reader]-?: Reader[Name] extends TraceHandler ? Name : never;
}[keyof Reader];

type Entry<Reader> = { read: HandlerName<Reader> } & Partial<Omit<Tracepoint, 'path'>>;

/** Gives each tracepoint, by its path, the method of the reader that reads its lines. */
export function readWith<Reader extends object>(
  makeReader: (onEvent: EventSink, notes: TraceNotes) => Reader & TraceReader,
  entries: Record<string, Entry<Reader>>,
): TracepointFamily {
  const listed = Object.entries(entries);
  return {
    tracepoints: listed.map(([path, { use = 'required', filter }]) => ({ path, use, filter })),
    open(onEvent, notes) {
      const reader = makeReader(onEvent, notes);
      const handlers = new Map<string, TraceHandler>();
      for (const [path, { read }] of listed) {
        const handler = reader[read] as TraceHandler;
        handlers.set(path.slice(path.indexOf('/') + 1), handler.bind(reader));
      }
      return { reader, handlers };
    },
  };
}

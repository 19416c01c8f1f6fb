import { z } from 'zod';
import { boardEvents } from './board';
import { graphicsEvents } from './graphics';
import { kernelEvents } from './kernel';
import { memoryEvents } from './memory';
import { runEvents } from './run';
import { traceEvents } from './trace';

/** Boards, the simulator and saved logs all yield these, and every view is computed from them. */
export const eventSchema = z.discriminatedUnion('type', [
  ...memoryEvents,
  ...graphicsEvents,
  ...kernelEvents,
  ...runEvents,
  ...boardEvents,
  ...traceEvents,
]);

export type BenchEvent = z.infer<typeof eventSchema>;
export type EventType = BenchEvent['type'];
export type EventOf<Type extends EventType> = Extract<BenchEvent, { type: Type }>;
/**
 * `isQuiet` says that the log parser saw nothing in the line that may be an error, which spares a
 * diagnosis a second pass over its text. It holds for this release's error words, so is not stored.
 */
export type LogLine = EventOf<'log.line'> & { isQuiet?: boolean };
export type EventSink = (event: BenchEvent) => void;

declare const isReconciled: unique symbol;
/** Only a pipeline makes these, so a consumer that asks for them cannot be given a raw event. */
export type ReconciledEvent = BenchEvent & { readonly [isReconciled]: true };
export type ReconciledSink = (event: ReconciledEvent) => void;

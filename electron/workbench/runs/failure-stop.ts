import { withResolvers } from '#core/base/with-resolvers';
import { incidentOf } from '#core/capture/incidents';
import type { EventOf, EventSink } from '#core/formats/events/index';
import { isFailure } from '#core/formats/events/traits';
import type { Soak } from '#core/formats/soak';

/** Time for the kernel to print the rest of its report, and for the program to react. */
const AFTERMATH_MS = 1000;

/** Ends a recording a moment after its first failure, if that was asked for. */
export class FailureStop {
  private readonly stop = withResolvers<void>();
  /** Resolves when the recording is to end. */
  readonly due = this.stop.promise;
  private failure: string | undefined;

  constructor(private readonly soak: Soak) {}

  /** Put this behind the console's crashes, since only a console shows a panic. */
  watch(onEvent: EventSink): EventSink {
    if (this.soak.until !== 'failure') return onEvent;
    return (event) => {
      if (this.failure === undefined && isFailure(event)) {
        this.failure = incidentOf(event)?.text ?? event.type;
        setTimeout(() => this.stop.resolve(), AFTERMATH_MS).unref();
      }
      onEvent(event.type === 'run.end' ? this.ending(event) : event);
    };
  }

  /** A recording that has caught its failure is done, even if the board did not survive that. */
  private ending(end: EventOf<'run.end'>): EventOf<'run.end'> {
    const failure = this.failure ?? (end.outcome === 'panic' ? (end.message ?? 'Panic') : null);
    if (failure === null) return end;
    return { ...end, outcome: 'done', message: `Ended after the first failure: ${failure}` };
  }
}

import { Figures } from '../capture/figures';
import { CaptureModel } from '../capture/model';
import type { Origin } from '../formats/capture/header';
import type { EventSink, ReconciledEvent, ReconciledSink } from '../formats/events';
import { asItHappened } from '../formats/events/traits';
import { Reconciler } from '../reading/reconcile/reconciler';
import { Diagnosis } from './diagnosis/diagnosis';
import { Summary } from './summary';

/**
 * The one way from raw events to conclusions, for a file, a pipe, a run, a console and a twin alike.
 * Each event passes the reconciler once, and then goes to the figures, the summary, the diagnosis
 * and whatever follows the pipeline. The figures come first, because the others ask them what CMA
 * holds and what was read. Ask any of them at any time. Only a follower keeps history.
 *
 * All of them get one time that rises over the boots, but for the diagnosis. That judges one boot
 * at a time and quotes its lines, so it gets the kernel's own stamps. The events of a cut's snapshot
 * reach the figures, the diagnosis and the model at the times when they came about.
 */
export class Pipeline {
  readonly figures = new Figures();
  readonly summary = new Summary(this.figures);
  readonly diagnosis = new Diagnosis(this.figures);
  private readonly reconciler = new Reconciler((event) => this.deliver(event));
  private followers: ReconciledSink[] = [];

  constructor(origin?: Origin) {
    if (origin) this.takeOrigin(origin);
  }

  /** Takes a raw event, and may complete it in place. */
  readonly add: EventSink = this.reconciler.add;

  /** For a file, whose origin is known only once its header has been read. */
  takeOrigin(origin: Origin): void {
    this.reconciler.isSimulated = origin === 'simulated';
  }

  /** For a reader that knows a board's areas: names the area of pages that come without a name. */
  nameAreasBy(nameAt: (pfn: number) => string | null): void {
    this.reconciler.areaNameAt = nameAt;
  }

  /** Passes on each event from now on. @returns A function that ends that. */
  follow(follower: ReconciledSink): () => void {
    this.followers = [...this.followers, follower];
    return () => (this.followers = this.followers.filter((one) => one !== follower));
  }

  /** Keeps the history that the views draw. Call it before the first event. */
  keepHistory(): CaptureModel {
    const model = new CaptureModel(this.figures);
    this.follow((event) => model.add(asItHappened(event)));
    return model;
  }

  private deliver(stamped: ReconciledEvent): void {
    const { followers } = this;
    // No figure rests on the time of a line, which spares a copy of each in a log of many boots.
    const isTimeUnused = stamped.type === 'log.line' && followers.length === 0;
    const event = isTimeUnused ? stamped : this.reconciler.onTimeline(stamped);
    // Asking first whether there is a cut spares a look-up in each event of all other inputs.
    const isCut = this.figures.coverage.cut !== null;
    this.figures.add(isCut ? asItHappened(event) : event);
    this.summary.add(event);
    this.diagnosis.add(isCut ? asItHappened(stamped) : stamped);
    for (const follower of followers) follower(event);
  }
}

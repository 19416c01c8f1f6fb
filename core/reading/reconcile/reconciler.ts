import { US_PER_SECOND } from '../../base/units';
import type {
  BenchEvent,
  EventOf,
  EventSink,
  ReconciledEvent,
  ReconciledSink,
} from '../../formats/events';
import { ALL_AREAS } from '../../formats/events/area-names';
import { comesInBulk } from '../../formats/events/traits';
import { AreaFinder, type KnownArea } from './area-finder';
import { BootCounter } from './boot-counter';
import { mergeFailures, mergeFaults } from './merge-reports';
import { ReportMatcher } from './report-matcher';
import { inferReporter, type Report } from './reporters';

/** The kernel's log and its trace have clocks of their own, which agree to well within this. */
const CLOCK_TOLERANCE_US = 2 * US_PER_SECOND;
/** A log gives a busy range in several forms, and some have no address, so only time is matched. */
const ANY_RANGE = 0;

type Updatable = EventOf<'cma.alloc' | 'mmu.fault'>;

/** The failures, or the faults: how many there were, and those that await a second report. */
class Pairing<Event extends Updatable> {
  count = 0;
  /** `index` is the event's place among those of its kind. */
  readonly matcher = new ReportMatcher<{ timeUs: number; index: number; event: Event }>();

  constructor(readonly merge: (first: Event, second: Event) => Event) {}
}

type AreaEvent = EventOf<
  'cma.alloc' | 'cma.release' | 'cma.busy' | 'cma.snapshot' | 'cma.held' | 'cma.usage'
>;

/**
 * The one stage between all sources of events and all their consumers. Behind it:
 *
 * - A CMA failure, a busy range or a fault is one event, however many sources report it, and
 *   `reportedBy` names them. Nothing is held back, so what a later report adds follows as an update.
 * - A CMA event has the `areaId` of its area. Each boot has areas of its own.
 * - Each restart of the board is a `boot.begin`, and CMA events and faults have their `boot`.
 * - Events keep the kernel's stamps, and `onTimeline` gives them one time that rises over all boots.
 *
 * Events are completed in place, so store one before adding it. Its own output passes through it
 * unchanged, so it makes no difference whether a capture was stored before this stage or after it.
 */
export class Reconciler {
  /** The simulator makes the events. */
  isSimulated = false;
  areaNameAt?: (pfn: number) => string | null;
  /** Takes the present boot's stamps to the timeline. */
  offsetUs = 0;
  private readonly boots = new BootCounter();
  private readonly areas = new AreaFinder();
  private readonly failures = new Pairing(mergeFailures);
  private readonly faults = new Pairing(mergeFaults);
  private readonly busyRanges = new ReportMatcher<EventOf<'cma.busy'>>();
  /** A run has one clock from its start to its end, however late a line of its log is read. */
  private isRun = false;
  /** The latest stamp since the offset was set. */
  private endUs = -Infinity;
  /** What `addBatch` has yet to return. */
  private batch: Set<BenchEvent> | null = null;

  /** @param clockToleranceUs How far apart in time two sources' reports of one occurrence may be. */
  constructor(
    private readonly onEvent: ReconciledSink = () => {},
    private readonly clockToleranceUs = CLOCK_TOLERANCE_US,
  ) {}

  readonly add: EventSink = (event) => {
    const { type } = event;
    if (type === 'log.line' && !this.isRun) this.addLine(event);
    if (event.timeUs > this.endUs) this.endUs = event.timeUs;
    const reconciled = comesInBulk(type) ? event : this.reconcile(event);
    if (reconciled) this.onEvent(reconciled as ReconciledEvent);
  };

  /** The event that is being passed on, or a copy of it that follows the earlier boots in time. */
  onTimeline(event: ReconciledEvent): ReconciledEvent {
    return this.offsetUs ? { ...event, timeUs: event.timeUs + this.offsetUs } : event;
  }

  /** Returns the events instead of passing them on. Two reports in one batch need no update. */
  addBatch(events: BenchEvent[]): BenchEvent[] {
    const batch = (this.batch = new Set());
    for (const event of events) {
      const reconciled = this.reconcile(event);
      if (reconciled) batch.add(reconciled);
    }
    this.batch = null;
    return [...batch];
  }

  private reconcile(event: BenchEvent): BenchEvent | null {
    switch (event.type) {
      case 'boot.begin':
        this.boots.restart();
        this.beginBoot(event);
        return null;
      case 'boot.stage': {
        const step = this.boots.enter(event.stage);
        if (step === 'restarts') this.beginBoot(event);
        return step === 'repeats' ? null : event;
      }
      case 'kernel.info':
        if (event.line !== undefined) this.boots.noteKernelInfo();
        return event;
      case 'source':
        this.isRun = true;
        return event;
      default:
        this.boots.noteReport(event.line);
        return this.reconcileReport(event);
    }
  }

  private reconcileReport(event: BenchEvent): BenchEvent | null {
    switch (event.type) {
      case 'cma.area':
        event.areaId = this.areas.announce(event).id;
        return this.inBoot(event);
      case 'cma.snapshot':
      case 'cma.held':
      case 'cma.usage':
      case 'cma.release':
        return event.area === ALL_AREAS ? event : this.inArea(event);
      case 'cma.alloc':
        return event.error === null ? this.inArea(this.sourced(event)) : this.addFailure(event);
      case 'cma.alloc-update':
        return this.addFailure(asReport(event, 'cma.alloc'), true);
      case 'cma.busy':
        return this.addBusyRange(event);
      case 'buffer.create': {
        const area = event.pfn === null ? undefined : this.areas.containing(event.pfn);
        if (area) event.areaId = area.id;
        return event;
      }
      case 'mmu.fault':
        return this.addFault(event);
      case 'mmu.fault-update':
        return this.addFault(asReport(event, 'mmu.fault'), true);
      default:
        return event;
    }
  }

  private addLine(line: EventOf<'log.line'>): void {
    const step = this.boots.addLine(line);
    if (step === 'advances') return;
    this.offsetUs += this.endUs - line.timeUs;
    this.endUs = line.timeUs;
    if (step === 'restarts') this.beginBoot(line);
  }

  private beginBoot({ timeUs, line }: BenchEvent): void {
    for (const state of [this.areas, this.failures.matcher, this.faults.matcher, this.busyRanges])
      state.forget();
    this.onEvent({ type: 'boot.begin', timeUs, line, boot: this.boots.number } as ReconciledEvent);
  }

  private addFailure(report: EventOf<'cma.alloc'>, isUpdate = false): BenchEvent | null {
    const event = this.inArea(this.sourced({ ...report }));
    return this.pair(this.failures, event, event.pages, isUpdate);
  }

  private addFault(report: EventOf<'mmu.fault'>, isUpdate = false): BenchEvent | null {
    const event = this.inBoot(this.sourced({ ...report }));
    if (event.mmu === 'sysmmu') return this.pair(this.faults, event, event.address, isUpdate);
    // The Mali's own MMU has no tracepoint.
    this.faults.count++;
    return event;
  }

  private addBusyRange(report: EventOf<'cma.busy'>): BenchEvent | null {
    const event = this.sourced(report);
    const reporter = event.reportedBy![0]!;
    if (this.busyRanges.take(reporter, ANY_RANGE, event.timeUs, this.clockToleranceUs)) return null;
    this.busyRanges.keep(reporter, ANY_RANGE, event);
    return this.inArea(event);
  }

  /** Returns a first report as it is, and a second one as an update of the first. */
  private pair<Event extends Updatable>(
    kind: Pairing<Event>,
    event: Event,
    what: number,
    isUpdate: boolean,
  ): BenchEvent | null {
    const { type, reportedBy = [], timeUs, line } = event;
    // An update is known to have a first report, and an event with two sources to have none.
    const withinUs = isUpdate ? Infinity : this.clockToleranceUs;
    const mayBeSecond = isUpdate || reportedBy.length === 1;
    const first = mayBeSecond && kind.matcher.take(reportedBy.at(-1)!, what, timeUs, withinUs);
    if (!first) {
      const index = kind.count++;
      if (reportedBy.length === 1)
        kind.matcher.keep(reportedBy[0]!, what, { timeUs, index, event });
      return event;
    }
    const merged = kind.merge(first.event, event);
    if (!this.batch?.has(first.event)) {
      return { ...merged, timeUs, line, type: `${type}-update`, index: first.index } as BenchEvent;
    }
    if ('accessUnreliable' in first.event) delete first.event.accessUnreliable;
    Object.assign(first.event, merged);
    return null;
  }

  private sourced<Event extends Report>(event: Event): Event {
    if (!event.reportedBy?.length) {
      event.reportedBy = [inferReporter(event, this.isSimulated)];
    }
    return event;
  }

  private inArea<Event extends AreaEvent>(event: Event): Event {
    const pfn = 'pfn' in event ? event.pfn : null;
    if (pfn !== null && this.areaNameAt) event.area ??= this.areaNameAt(pfn);
    const area = this.areaOf(event);
    const isAssumed = event.type === 'cma.alloc' && event.area === null && pfn === null;
    if (isAssumed && this.areas.count > 1) event.isAreaAssumed = true;
    event.areaId = area.id;
    if (area.overlaps(pfn)) event.area = area.name ?? event.area;
    return this.inBoot(event);
  }

  private areaOf(event: AreaEvent): KnownArea {
    if (event.type === 'cma.held' && event.seen) {
      return this.areas.findHolding(event.area, event.seen.page, event.seen.pages);
    }
    if (!('pfn' in event)) return this.areas.find(event.area, null);
    if (event.pfn === null || event.type === 'cma.busy') {
      return this.areas.find(event.area, event.pfn);
    }
    return this.areas.findHolding(event.area, event.pfn, event.pages);
  }

  private inBoot<Event extends { boot?: number }>(event: Event): Event {
    if (this.boots.number !== undefined) event.boot = this.boots.number;
    return event;
  }
}

function asReport<Update extends { index: number }, Type extends string>(
  { index, ...fields }: Update,
  type: Type,
) {
  return { ...fields, type };
}

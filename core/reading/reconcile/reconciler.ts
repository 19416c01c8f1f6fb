import { US_PER_SECOND } from '../../base/units';
import type { BenchEvent, EventOf, EventSink } from '../../formats/events';
import { ALL_AREAS } from '../../formats/events/area-names';
import { AreaFinder, type KnownArea } from './area-finder';
import { BootCounter } from './boot-counter';
import { mergeFailures, mergeFaults } from './merge-reports';
import { ReportMatcher } from './report-matcher';
import { inferReporter, type Report } from './reporters';

/** The kernel's log and its trace have clocks of their own, which agree to well within this. */
const CLOCK_TOLERANCE_US = 2 * US_PER_SECOND;
/** A log gives a busy range in several forms, and some have no address, so only time is matched. */
const ANY_RANGE = 0;

export interface ReconcilerOptions {
  /** The simulator made the events. */
  isSimulated?: boolean;
  /** How far apart in time two sources' reports of one occurrence may be. */
  clockToleranceUs?: number;
}

interface FirstReport<Event> {
  timeUs: number;
  /** The event's place among the failures, or among the faults. */
  index: number;
  event: Event;
}

type AreaEvent = EventOf<'cma.alloc' | 'cma.release' | 'cma.busy' | 'cma.snapshot' | 'cma.usage'>;

/**
 * The one stage between all sources of events and all their consumers. Behind it:
 *
 * - A CMA failure, a busy range or a fault is one event, however many sources report it, and
 *   `reportedBy` names them. Nothing is held back, so what a later report adds follows as an update.
 * - A CMA event has the `areaId` of its area. Each boot has areas of its own.
 * - CMA events and faults have the number of their `boot`.
 *
 * Its own output passes through it unchanged, so it makes no difference whether a capture was
 * stored before this stage or after it.
 */
export class Reconciler {
  private readonly boots = new BootCounter();
  private readonly areas = new AreaFinder();
  private readonly failures = new ReportMatcher<FirstReport<EventOf<'cma.alloc'>>>();
  private readonly faults = new ReportMatcher<FirstReport<EventOf<'mmu.fault'>>>();
  private readonly busyRanges = new ReportMatcher<EventOf<'cma.busy'>>();
  private readonly clockToleranceUs: number;
  private failureCount = 0;
  private faultCount = 0;
  private hasLogReports = false;
  /** What `addBatch` has yet to return. */
  private batch: Set<BenchEvent> | null = null;

  constructor(
    private readonly onEvent: EventSink = () => {},
    private readonly options: ReconcilerOptions = {},
  ) {
    this.clockToleranceUs = options.clockToleranceUs ?? CLOCK_TOLERANCE_US;
  }

  readonly add: EventSink = (event) => {
    // Jobs and lines come by the million, and need nothing.
    if (event.type === 'gpu.job' || event.type === 'log.line') return this.onEvent(event);
    const reconciled = this.reconcile(event);
    if (reconciled) this.onEvent(reconciled);
  };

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
      case 'boot.stage':
      case 'kernel.info':
        if (this.boots.add(event)) this.beginBoot();
        return event;
      case 'cma.area':
        this.hasLogReports ||= event.line !== undefined;
        return this.inBoot({ ...event, areaId: this.areas.announce(event).id });
      case 'cma.snapshot':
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
        return area ? { ...event, areaId: area.id } : event;
      }
      case 'mmu.fault':
        return this.addFault(event);
      case 'mmu.fault-update':
        return this.addFault(asReport(event, 'mmu.fault'), true);
      default:
        return event;
    }
  }

  private beginBoot(): void {
    // A trace that stands before a log is taken to be of that log's first boot.
    if (this.boots.number === 1 && !this.hasLogReports) return;
    for (const state of [this.areas, this.failures, this.faults, this.busyRanges]) state.forget();
  }

  private addFailure(report: EventOf<'cma.alloc'>, isUpdate = false): BenchEvent | null {
    const event = this.inArea(this.sourced(report));
    const first = this.findFirst(this.failures, event, event.pages, isUpdate);
    if (!first) return this.keepFirst(this.failures, event, event.pages, this.failureCount++);
    const merged = mergeFailures(first.event, event);
    if (this.amendInBatch(first.event, merged)) return null;
    return { ...merged, ...placeOf(event), type: 'cma.alloc-update', index: first.index };
  }

  private addFault(report: EventOf<'mmu.fault'>, isUpdate = false): BenchEvent | null {
    const event = this.inBoot(this.sourced(report));
    // The Mali's own MMU has no tracepoint.
    if (event.mmu === 'mali') {
      this.faultCount++;
      return event;
    }
    const first = this.findFirst(this.faults, event, event.address, isUpdate);
    if (!first) return this.keepFirst(this.faults, event, event.address, this.faultCount++);
    const merged = mergeFaults(first.event, event);
    if (this.amendInBatch(first.event, merged)) return null;
    return { ...merged, ...placeOf(event), type: 'mmu.fault-update', index: first.index };
  }

  private addBusyRange(report: EventOf<'cma.busy'>): BenchEvent | null {
    const event = this.sourced(report);
    const reporter = event.reportedBy[0]!;
    if (this.busyRanges.take(reporter, ANY_RANGE, event.timeUs, this.clockToleranceUs)) return null;
    this.busyRanges.keep(reporter, ANY_RANGE, event);
    return this.inArea(event);
  }

  private findFirst<Event extends Report>(
    matcher: ReportMatcher<FirstReport<Event>>,
    { reportedBy = [], timeUs }: Report,
    what: number,
    isUpdate: boolean,
  ): FirstReport<Event> | undefined {
    // An update is known to have a first report, and an event with two sources to have none.
    if (!isUpdate && reportedBy.length > 1) return undefined;
    const withinUs = isUpdate ? Infinity : this.clockToleranceUs;
    return matcher.take(reportedBy.at(-1)!, what, timeUs, withinUs);
  }

  private keepFirst<Event extends Report>(
    matcher: ReportMatcher<FirstReport<Event>>,
    event: Event,
    what: number,
    index: number,
  ): Event {
    const { reportedBy = [], timeUs } = event;
    if (reportedBy.length === 1) matcher.keep(reportedBy[0]!, what, { timeUs, index, event });
    return event;
  }

  private amendInBatch(first: Report, merged: Report): boolean {
    if (!this.batch?.has(first)) return false;
    if ('accessUnreliable' in first) delete first.accessUnreliable;
    Object.assign(first, merged);
    return true;
  }

  private sourced<Event extends Report>(event: Event) {
    const reportedBy = event.reportedBy?.length
      ? event.reportedBy
      : [inferReporter(event, this.options.isSimulated === true)];
    this.hasLogReports ||= reportedBy.includes('log');
    return { ...event, reportedBy };
  }

  private inArea<Event extends AreaEvent>(event: Event): Event {
    const pfn = 'pfn' in event ? event.pfn : null;
    const area = this.areaOf(event);
    const placed = { ...event, areaId: area.id };
    if (area.overlaps(pfn)) placed.area = area.name ?? event.area;
    const isAssumed = event.type === 'cma.alloc' && event.area === null && pfn === null;
    if (isAssumed && this.areas.count > 1) Object.assign(placed, { isAreaAssumed: true });
    return this.inBoot(placed);
  }

  private areaOf(event: AreaEvent): KnownArea {
    if (!('pfn' in event)) return this.areas.find(event.area, null);
    if (event.pfn === null || event.type === 'cma.busy') {
      return this.areas.find(event.area, event.pfn);
    }
    return this.areas.findHolding(event.area, event.pfn, event.pages);
  }

  /** Takes an event that is this stage's own copy. */
  private inBoot<Event extends { boot?: number }>(event: Event): Event {
    if (this.boots.number !== undefined) event.boot = this.boots.number;
    return event;
  }
}

/** Puts a consumer behind the stage. */
export function reconciled(onEvent: EventSink, options?: ReconcilerOptions): EventSink {
  return new Reconciler(onEvent, options).add;
}

function asReport<Update extends { index: number }, Type extends string>(
  { index, ...fields }: Update,
  type: Type,
) {
  return { ...fields, type };
}

function placeOf({ timeUs, line }: Report) {
  return { timeUs, line };
}

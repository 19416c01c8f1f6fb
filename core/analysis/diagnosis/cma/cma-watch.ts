import { quoteLine, type Quote } from '../../evidence/quote';
import type { RecentLines } from '../../evidence/recent-lines';
import type { BenchEvent, EventOf } from '../../../formats/events';
import { CmaArea, type CmaAreas } from '../../../capture/cma-areas';
import { bytesToPages, formatCount, formatDuration, formatPages } from '../../../base/units';
import type { Finding } from '../finding';
import { sentences } from '../../../base/text/wording';
import { deviceOfLine } from '../../../reading/messages/device-of';
import {
  callerShownBy,
  isCallersComplaint,
  isFromRecentAllocator,
  isMigrationFrame,
} from '../../../reading/messages/memory-lines';
import type { Watch } from '../watch';
import type { Failure } from './causes';
import { failureFindings, isSameMoment, type ReportedFailure } from './failure-findings';
import { measureRoom } from './free-space';
import { blameFor, scanOf, type PinScan } from './pinners';

/** Examining a failure walks the whole area, and in a flood the first ones show the cause. */
const MAX_EXAMINED_FAILURES = 1000;
const MAX_FAILED_RESERVATIONS = 4;
/** The line that announces an atomic pool comes within this many lines of its failure. */
const FOLLOWING_LINES = 8;
const MAX_BUFFER_KINDS = 64;

/** The simulator tells as much of a request as a trace does. */
function isTraced({ reportedBy = [] }: EventOf<'cma.alloc'>): boolean {
  return reportedBy.includes('trace') || reportedBy.includes('simulator');
}

/** Follows CMA, and keeps how the area stood at each failure. */
export class CmaWatch implements Watch {
  readonly eventTypes = [
    ...(['cma.area', 'cma.reserve-failed', 'cma.alloc', 'cma.alloc-update', 'cma.busy'] as const),
    ...(['cma.pins', 'buffer.create', 'dma.failed', 'step'] as const),
  ];
  unexamined = 0;
  /** Keeps a complaint from being taken for one about another boot's failure at the same stamp. */
  private boot = 0;
  private readonly failures: Failure[] = [];
  private readonly complaints: ReportedFailure[] = [];
  private readonly failedReservations: Quote[] = [];
  /** This boot's latest failure, while the lines that follow may still show its caller. */
  private latest: { failure: Failure; lastLine: number } | null = null;
  /** Who made the buffers of this boot. */
  private bufferKinds = new Set<string>();
  /** This boot failed to reserve an area, and has reserved no other since. */
  private awaitsArea = false;
  /** An earlier boot ended in that state. */
  private lacksArea = false;
  /** Busy ranges whose request has not been seen to end. */
  private busy = { count: 0, timeUs: 0, quote: null as Quote | null };
  private readonly retries = { count: 0, slowestUs: 0, quote: null as Quote | null };

  constructor(
    private readonly recent: RecentLines,
    private readonly areas: CmaAreas,
  ) {}

  beginBoot(): void {
    this.boot++;
    this.settleRetries(0);
    this.latest = null;
    this.bufferKinds = new Set();
    this.lacksArea ||= this.awaitsArea;
    this.awaitsArea = false;
  }

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'cma.area':
        this.awaitsArea = false;
        return;
      case 'cma.reserve-failed':
        return this.addFailedReservation(event);
      case 'cma.alloc':
        return this.addRequest(event);
      case 'cma.alloc-update':
        return this.updateFailure(event);
      case 'cma.busy':
        return this.addBusy(event);
      case 'cma.pins':
        return this.addScan(event);
      case 'buffer.create':
        if (this.bufferKinds.size < MAX_BUFFER_KINDS) this.bufferKinds.add(event.kind);
        return;
      case 'dma.failed':
        return this.addComplaint(event);
      case 'step':
        return this.addStep(event);
    }
  }

  addLine(line: EventOf<'log.line'>): boolean {
    if (this.busy.count) this.addLineAfterBusy(line);
    if (!this.latest) return false;
    const { failure, lastLine } = this.latest;
    const isFollowing = (line.line ?? Infinity) <= lastLine;
    if (!isFollowing && line.timeUs > failure.timeUs && !isSameMoment(line, failure)) {
      this.latest = null;
      return false;
    }
    // At boot, the atomic pools try CMA first and then the page allocator.
    const caller = callerShownBy(line.text);
    if (isFollowing || (caller === 'heap' && isSameMoment(line, failure)))
      failure.caller ??= caller;
    return true;
  }

  findings(): Finding[] {
    return [
      ...this.reservationFindings(),
      ...failureFindings(this.failures, this.complaints),
      ...this.retryFindings(),
    ];
  }

  private addFailedReservation(event: EventOf<'cma.reserve-failed'>): void {
    this.awaitsArea = true;
    if (this.failedReservations.length >= MAX_FAILED_RESERVATIONS) return;
    this.failedReservations.push(this.recent.quote(event, event.reason));
  }

  private addBusy(event: EventOf<'cma.busy'>): void {
    if (!isSameMoment(event, this.busy)) this.settleRetries(0);
    const quote = this.busy.count
      ? this.busy.quote
      : this.recent.quote(event, 'A range was busy, and the next was tried');
    this.busy = { count: this.busy.count + 1, timeUs: event.timeUs, quote };
  }

  private settleRetries(reported: number): void {
    if (this.busy.count) this.retries.quote ??= this.busy.quote;
    this.retries.count += Math.max(reported, this.busy.count);
    this.busy.count = 0;
  }

  private addRequest(event: EventOf<'cma.alloc'>): void {
    const { busyRetries = 0 } = event;
    if (event.error !== null) return this.addFailure(event, event.error);
    if (busyRetries)
      this.retries.slowestUs = Math.max(this.retries.slowestUs, event.latencyUs ?? 0);
    this.settleRetries(busyRetries);
  }

  private addFailure(event: EventOf<'cma.alloc'>, error: string): void {
    if (!isSameMoment(event, this.busy)) this.settleRetries(0);
    const busyRetries = event.busyRetries ?? this.busy.count;
    this.busy.count = 0;
    if (this.failures.length >= MAX_EXAMINED_FAILURES) return void this.unexamined++;

    const { timeUs, pages, fellBack } = event;
    const area = this.areaRefusing(event);
    const asker = event.owner ?? event.task ?? 'A driver';
    const errno = error === 'unknown' ? '' : ` (${error})`;
    const quote = this.recent.quote(event, `${asker} was refused ${formatPages(pages)}${errno}`);
    const failure = {
      boot: this.boot,
      quote,
      timeUs,
      area: area.name,
      pages,
      error,
      room: measureRoom(area, event),
      busyRetries,
      fellBack,
      isBusyAmbiguous: isTraced(event) || isFromRecentAllocator(quote.text),
      isTraced: isTraced(event),
      bufferKinds: this.bufferKinds,
      hasTriedRange: this.hasTriedRange(event),
      migratedPages: event.migratedPages,
      stuckPfns: event.stuckPfns,
    };
    this.failures.push(failure);
    this.latest = {
      failure,
      lastLine: event.line === undefined ? 0 : event.line + FOLLOWING_LINES,
    };
  }

  private updateFailure({ index, ...update }: EventOf<'cma.alloc-update'>): void {
    const busyRetries = update.busyRetries ?? this.busy.count;
    this.busy.count = 0;
    const failure = this.failures[index];
    if (!failure) return;
    const event = { ...update, type: 'cma.alloc' } as const;
    // The area stands as it did at the failure only while the trace is being read.
    const isFromTrace = update.reportedBy?.at(-1) === 'trace';
    const room = measureRoom(this.areaRefusing(event), event);
    if (isFromTrace) failure.room = room;
    else if (event.freeRuns) {
      const { largest, heldCount, inTheWay } = failure.room;
      failure.room = { ...room, largest, heldCount, inTheWay };
    }
    failure.room.totalPages ??= room.totalPages;
    failure.error = event.error ?? failure.error;
    failure.busyRetries = Math.max(failure.busyRetries, busyRetries);
    failure.fellBack ??= event.fellBack;
    failure.isTraced = isTraced(event);
    failure.hasTriedRange ||= this.hasTriedRange(event);
    failure.migratedPages ??= event.migratedPages;
    failure.stuckPfns ??= event.stuckPfns;
  }

  /** A log shows it by the backtrace of a migration that got no page, just before the failure. */
  private hasTriedRange(failure: EventOf<'cma.alloc'>): boolean {
    if (failure.triedPfn !== undefined || failure.migratedPages) return true;
    if (failure.line === undefined || failure.error !== 'ENOMEM') return false;
    const lines = this.recent.last();
    return lines.some((line) => isMigrationFrame(line.text) && isSameMoment(line, failure));
  }

  private addScan(scan: PinScan): void {
    for (const failure of this.failures) {
      const isOfArea = scan.area === null || failure.area === scan.area;
      if (failure.blame || failure.boot !== this.boot || !isOfArea) continue;
      const own = scanOf(failure.stuckPfns, scan);
      if (own) failure.blame = blameFor(own);
    }
  }

  /** Nothing is concluded from an area that is only assumed, unless requests were seen in it. */
  private areaRefusing(failure: EventOf<'cma.alloc'>): CmaArea {
    const area = this.areas.of(failure);
    const isGuess = failure.isAreaAssumed && !area.isComplete && !area.runs.length;
    return isGuess ? new CmaArea() : area;
  }

  private addComplaint(event: EventOf<'dma.failed'>): void {
    if (this.complaints.length >= MAX_EXAMINED_FAILURES) return;
    const { timeUs, device, bytes } = event;
    const quote = this.recent.quote(event, `${device ?? 'The driver'} got no DMA memory`);
    const last = this.complaints.at(-1);
    if (last?.busy && last.quote.line === quote.line) Object.assign(last, { device, bytes });
    else
      this.complaints.push({
        boot: this.boot,
        quote,
        timeUs,
        device,
        bytes,
        busy: this.takeBusy(event),
      });
  }

  /** The busy ranges that a failure at this moment has ended, which then were no mere retries. */
  private takeBusy(moment: { timeUs: number }): ReportedFailure['busy'] {
    const { count, quote } = this.busy;
    if (!count || !quote || !isSameMoment(moment, this.busy)) return undefined;
    this.busy.count = 0;
    return { count, quote };
  }

  /** Old kernels print no failure of CMA's own, so only its caller's words show one. */
  private addLineAfterBusy(line: EventOf<'log.line'>): void {
    const { text, timeUs } = line;
    if (!isSameMoment(line, this.busy)) return;
    if (!isCallersComplaint(line) || this.complaints.length >= MAX_EXAMINED_FAILURES) return;
    const busy = this.takeBusy(line);
    const device = deviceOfLine(text);
    if (busy)
      this.complaints.push({
        boot: this.boot,
        quote: quoteLine(line),
        timeUs,
        device,
        bytes: null,
        busy,
      });
  }

  /** A step that succeeded though CMA refused its buffer was served from elsewhere. */
  private addStep({ bytes, error, timeUs, durationUs }: EventOf<'step'>): void {
    const last = this.failures.at(-1);
    if (!last || last.timeUs < timeUs - durationUs || last.timeUs > timeUs) return;
    if (error !== null) last.fellBack ??= false;
    else if (bytesToPages(bytes ?? 0) === last.pages) last.fellBack ??= true;
  }

  private reservationFindings(): Finding[] {
    if (!this.failedReservations.length) return [];
    const hasOtherArea = !this.awaitsArea && !this.lacksArea;
    return [
      {
        kind: 'cma.not-reserved',
        subject: 'cma',
        severity: hasOtherArea ? 'warning' : 'error',
        confidence: 'certain',
        title: 'A CMA area could not be reserved at boot',
        explanation: sentences(
          'The kernel could not set aside a range of that size, place and alignment.',
          hasOtherArea
            ? 'It reserved another area afterwards, which may be smaller than was meant.'
            : 'Drivers that rely on it will get no large buffers.',
        ),
        evidence: [...this.failedReservations],
        actions: [
          "Lower cma=, or correct the size and range of the device tree's reserved-memory node.",
          'Boot with memblock=debug to see what else lies in that range.',
        ],
      },
    ];
  }

  private retryFindings(): Finding[] {
    const { slowestUs } = this.retries;
    const quote = this.retries.quote ?? (this.busy.count ? this.busy.quote : null);
    const hasFailures = this.failures.length + this.complaints.length > 0;
    const count = this.retries.count + this.busy.count;
    if (!count) return [];
    return [
      {
        kind: 'cma.retries',
        subject: 'cma',
        severity: 'info',
        confidence: slowestUs ? 'certain' : 'likely',
        title: `CMA retried ${formatCount(count, 'busy range')}${hasFailures ? ' for other requests' : ', which is harmless'}`,
        explanation: sentences(
          'A movable page could not be migrated just then, so the allocator tried the next range.',
          hasFailures
            ? 'No failure is reported for these requests.'
            : 'No failure is reported, so they cost only time.',
          slowestUs > 0 && `The slowest took ${formatDuration(slowestUs)}.`,
        ),
        evidence: quote ? [quote] : [],
        actions: ['If the delay matters, allocate buffers once and reuse them.'],
      },
    ];
  }
}

import { sum } from '../../base/sum';
import type { Figures } from '../../capture/figures';
import type { EventOf, EventType, LogLine, ReconciledEvent } from '../../formats/events';
import { comesInBulk } from '../../formats/events/traits';
import type { FullBoot } from '../boot/boot';
import { BootLog } from '../boot/boot-log';
import { bootFindings } from './boot-findings';
import { CmaWatch } from './cma/cma-watch';
import { PageOwnerWatch } from './cma/page-owners';
import { SlowRequestWatch } from './cma/slow-requests';
import { inOneAccount } from './consequences';
import { crashFindings } from './crash-findings';
import { joinWithLog, type BootTree } from './devices/log-with-tree';
import { FaultWatch } from './faults/fault-watch';
import type { Finding } from './finding';
import { FrameWatch } from './gpu/frame-watch';
import { TimeoutWatch } from './gpu/timeout-watch';
import { LeakWatch } from './leak-watch';
import { ListingWatch } from './listing-watch';
import type { ErrorLine } from './log/error-line';
import { ErrorLineCollector } from './log/error-line-collector';
import { reportErrorLines } from './log/error-line-findings';
import { DriverProbeWatch } from './driver-probe-watch';
import { MemInfoWatch } from './mem-info-watch';
import type { ProcessLeak } from './process-leaks';
import { RunWatch, unexaminedFindings } from './run-watch';
import { StallWatch } from './stall-watch';
import { judgeOutcome, type DiagnosisVerdict } from './verdict';
import { WarningWatch } from './warning-watch';
import type { Watch } from './watch';

/** All that a diagnosis has to say. */
export interface Conclusions {
  verdict: DiagnosisVerdict;
  /** The gravest first, with the repeats of one cause as one finding. */
  findings: Finding[];
  /** Every error message of the log, once. The unexplained ones come first, by device. */
  errorLines: ErrorLine[];
  boots: FullBoot[];
}

/** Says why things went wrong in a stream of events, in bounded memory. Ask at any time. */
export class Diagnosis {
  private readonly bootLog = new BootLog();
  private readonly errorLines = new ErrorLineCollector(this.bootLog);
  private readonly probes = new DriverProbeWatch(this.bootLog);
  private readonly leaks: LeakWatch;
  private readonly watches: Watch[];
  private readonly lineWatches: Watch[];
  /** Those of them that want the next line even if it is quiet. */
  private reading: Watch[] = [];
  private readonly watchesByType = new Map<EventType, Watch[]>();
  private lastUs = 0;

  constructor(private readonly figures: Figures) {
    this.leaks = new LeakWatch(figures.areas);
    this.watches = [
      new FaultWatch(this.bootLog, figures.coverage),
      new StallWatch(this.bootLog.recent),
      this.leaks,
      new CmaWatch(this.bootLog.recent, figures.areas),
      new SlowRequestWatch(),
      new PageOwnerWatch(this.bootLog.recent),
      new TimeoutWatch(this.bootLog.recent),
      new FrameWatch(),
      new MemInfoWatch(),
      new WarningWatch(this.bootLog.recent),
      this.probes,
      new ListingWatch(),
      new RunWatch(),
    ];
    this.lineWatches = this.watches.filter((watch) => 'addLine' in watch);
  }

  add(event: ReconciledEvent): void {
    const { type } = event;
    if (type === 'boot.begin') return this.beginBoot(event);
    // A trace is summed up with the time of its last line, and the log around it may have gone on.
    if (type !== 'trace.read' || event.timeUs > this.lastUs) this.lastUs = event.timeUs;
    // The watches quote the lines and crashes that the boot log has seen, so it comes first.
    if (type === 'log.line') return this.addLine(event);
    if (!comesInBulk(type)) {
      this.bootLog.add(event);
      this.errorLines.add(event);
    }
    this.reading = this.lineWatches;
    for (const watch of this.watchesOf(type)) watch.add(event);
  }

  /** Follows the devices of the log through the tree that the board was booted with. */
  useTree(bootTree: BootTree): void {
    this.probes.bootTree = bootTree;
  }

  /** @param isPrinting The board is still sending, so the end of its log is not a stop. */
  conclude(isPrinting = false): Conclusions {
    const { bootLog, watches } = this;
    const { coverage } = this.figures;
    const boots = this.boots(isPrinting);
    const isEmpty = coverage.isEmpty && this.errorLines.messages.size === 0;
    const progress = { endUs: this.lastUs, isEmpty: isEmpty && !isPrinting, boots };
    const ofEvents = [
      ...crashFindings(bootLog.crashes.list, bootLog.fatalCrashes()),
      ...bootFindings(boots),
      ...watches.flatMap((watch) => watch.findings(progress)),
      ...unexaminedFindings(sum(watches, ({ unexamined = 0 }) => unexamined)),
    ];
    const { errorLines, findings: ofLines } = reportErrorLines(this.errorLines, ofEvents, boots);
    const findings = inOneAccount(joinWithLog([...ofEvents, ...ofLines]), bootLog.coversBoot);
    const outcome = judgeOutcome(
      { findings, errorLines, boots },
      {
        isEmpty,
        hasDamage: coverage.trace.damaged > 0,
        isRunWithoutLog: coverage.isRunWithoutLog,
        dropsFailures: Boolean(coverage.cut?.droppedFailures),
      },
    );
    const verdict = { ...outcome, read: coverage.read(), notRead: coverage.notRead() };
    return { verdict, findings, errorLines, boots };
  }

  boots(isPrinting = false): FullBoot[] {
    return this.bootLog.boots(isPrinting);
  }

  findings(isPrinting = false): Finding[] {
    return this.conclude(isPrinting).findings;
  }

  /** The processes whose CMA kept growing in the last boot. */
  processLeaks(): ProcessLeak[] {
    return this.leaks.processLeaks(this.lastUs);
  }

  private beginBoot(event: EventOf<'boot.begin'>): void {
    this.bootLog.beginBoot(event);
    this.errorLines.beginBoot();
    for (const watch of this.watches) watch.beginBoot(this.lastUs);
  }

  private addLine(line: LogLine): void {
    this.bootLog.addLine(line);
    this.errorLines.addLine(line);
    const watches = line.isQuiet ? this.reading : this.lineWatches;
    if (watches.length) this.reading = watches.filter((watch) => watch.addLine?.(line));
  }

  private watchesOf(type: EventType): Watch[] {
    let watches = this.watchesByType.get(type);
    if (!watches) {
      watches = this.watches.filter(({ eventTypes }) => eventTypes.includes(type));
      this.watchesByType.set(type, watches);
    }
    return watches;
  }
}

import type { FullBoot } from '../boot/boot';
import { BootLog } from '../boot/boot-log';
import { Probes } from '../boot/driver-probes';
import type { BenchEvent, EventType } from '../../formats/events';
import { bootFindings, probeFindings } from './boot-findings';
import { CmaWatch } from './cma/cma-watch';
import { crashFindings } from './crash-findings';
import { FaultWatch } from './faults/fault-watch';
import { ranked, topicOf, type Finding } from './finding';
import { FrameWatch } from './gpu/frame-watch';
import { TimeoutWatch } from './gpu/timeout-watch';
import { LeakWatch } from './leak-watch';
import { RunWatch, unexaminedFindings } from './run-watch';
import { WarningWatch } from './warning-watch';

/** Events that describe a capture, and tell of nothing that happened. */
const SIDE_NOTES: EventType[] = ['source', 'cma.area', 'cma.usage', 'gap', 'run.end'];

/** Says why things went wrong in a stream of events, in bounded memory. Ask at any time. */
export class Diagnosis {
  private readonly bootLog = new BootLog();
  private readonly probes = new Probes();
  private readonly cma = new CmaWatch(this.bootLog.recent);
  private readonly leaks = new LeakWatch();
  private readonly faults = new FaultWatch(this.bootLog);
  private readonly frames = new FrameWatch();
  private readonly timeouts = new TimeoutWatch(this.bootLog.recent);
  private readonly warnings = new WarningWatch(this.bootLog.recent);
  private readonly run = new RunWatch();
  private lastUs = 0;
  private isEmpty = true;

  add(event: BenchEvent): void {
    this.lastUs = event.timeUs;
    this.isEmpty &&= SIDE_NOTES.includes(event.type);
    // Jobs come by the million, so they go only where they matter.
    if (event.type === 'gpu.job') {
      this.frames.addJob(event);
      return this.timeouts.addJob(event);
    }
    if (event.type === 'gpu.frame') return this.frames.addFrame(event);
    if (event.type === 'driver.probe') this.probes.add(event, this.bootLog.recent);
    // The others quote the lines and crashes that the boot log has seen.
    this.bootLog.add(event);
    this.cma.add(event);
    this.leaks.add(event);
    this.faults.add(event);
    this.timeouts.add(event);
    this.warnings.add(event);
    this.run.add(event);
  }

  /** @param isPrinting The board is still sending, so the end of its log is not a stop. */
  boots(isPrinting = false): FullBoot[] {
    return this.bootLog.boots(isPrinting);
  }

  /** The gravest first, with the repeats of one cause as one finding. */
  findings(isPrinting = false): Finding[] {
    const { bootLog, cma, faults } = this;
    const crashes = crashFindings(bootLog.crashes.list, bootLog.fatalCrashes());
    const leaks = this.leaks.findings(this.lastUs);
    return ranked([
      ...crashes,
      ...bootFindings(this.boots(isPrinting)),
      ...faults.findings(),
      ...leaks,
      ...cma
        .findings()
        .filter((finding) => !isToldIn(crashes, finding))
        .map((finding) => blamingLeak(finding, leaks)),
      ...this.timeouts.findings(),
      ...this.frames.findings(),
      ...this.warnings.findings(),
      ...probeFindings(this.probes.list()),
      ...this.run.findings(this.isEmpty && !isPrinting),
      ...unexaminedFindings(cma.unexamined + faults.unexamined),
    ]);
  }
}

function isToldIn(others: Finding[], { evidence }: Finding): boolean {
  const line = evidence[0]?.line;
  return line !== undefined && others.some((other) => other.evidence[0]?.line === line);
}

function blamingLeak(finding: Finding, leaks: Finding[]): Finding {
  const isExhausted = leaks.some(({ severity }) => severity === 'error');
  if (!isExhausted || topicOf(finding) !== 'cma' || finding.severity !== 'error') return finding;
  return { ...finding, actions: ['Mend the leak first: a larger area would only fail later.'] };
}

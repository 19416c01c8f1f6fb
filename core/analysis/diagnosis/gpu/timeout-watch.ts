import { quoteAt, quoteLine, type Quote } from '../../evidence/quote';
import type { RecentLines } from '../../evidence/recent-lines';
import type { BenchEvent, EventOf, LogLine } from '../../../formats/events';
import { OTHER_MMU } from '../../../formats/events/traits';
import { formatDuration, US_PER_SECOND } from '../../../base/units';
import type { Finding } from '../finding';
import { Occurrences } from '../occurrences';
import { listNames, sentences, times } from '../../../base/text/wording';
import type { Watch } from '../watch';

/** A job that faulted is given up within the longest of the drivers' watchdogs. */
const AFTER_FAULT_US = 5 * US_PER_SECOND;
const UNRESPONSIVE =
  /mmu command \w+ timeout|reset time ?out|[Ff]ailed to (?:soft-)?reset|AS_ACTIVE bit/;

/** A GPU's driver reports the faults of its own MMU, where other devices have an IOMMU's driver. */
function isOfGpu({ mmu, kind, unit }: EventOf<'mmu.fault'>): boolean {
  return mmu === 'mali' || (kind === OTHER_MMU && unit === null);
}

/** Timeouts that have one explanation. */
class Timeouts extends Occurrences {
  /** The driver's complaint that the GPU did not answer after one of them. */
  unresponsive: Quote | null = null;
}

/** Jobs that never finished. */
export class TimeoutWatch implements Watch {
  readonly eventTypes = ['gpu.job', 'gpu.timeout', 'mmu.fault'] as const;
  private readonly timeouts = new Timeouts();
  private readonly afterFaults = new Timeouts();
  private readonly killedJobs = new Timeouts();
  private readonly outOfHeap = new Occurrences();
  private lastFaultUs = -Infinity;
  /** Where this boot's last timeout was counted. */
  private latest: Timeouts | null = null;

  constructor(private readonly recent: RecentLines) {}

  beginBoot(): void {
    this.lastFaultUs = -Infinity;
    this.latest = null;
  }

  add(event: BenchEvent): void {
    if (event.type === 'gpu.job') this.addJob(event);
    else if (event.type === 'mmu.fault' && isOfGpu(event)) this.lastFaultUs = event.timeUs;
    else if (event.type === 'gpu.timeout') {
      const followsFault = Math.abs(event.timeUs - this.lastFaultUs) <= AFTER_FAULT_US;
      this.latest = followsFault ? this.afterFaults : this.timeouts;
      const text = `A job timed out${event.unit ? ` on ${event.unit}` : ''}`;
      this.latest.add(this.recent.quote(event, text), event.task);
    }
  }

  addLine(line: LogLine): boolean {
    if (!this.latest || this.latest.unresponsive || line.isQuiet) return false;
    if (UNRESPONSIVE.test(line.text)) this.latest.unresponsive = quoteLine(line);
    return false;
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    const { status, unit, runUs, task } = job;
    if (status === undefined || status === 'done' || status === 'fault') return;
    const occurrences = status === 'out-of-memory' ? this.outOfHeap : this.killedJobs;
    occurrences.add(
      quoteAt(job, `A job on ${unit} was ended after ${formatDuration(runUs)}`),
      task,
    );
  }

  findings(): Finding[] {
    const reported = [this.timeouts, this.afterFaults].filter(({ count }) => count);
    const timeouts = reported.length || !this.killedJobs.count ? reported : [this.killedJobs];
    return [
      ...timeouts.map((some) => this.describeTimeouts(some)),
      ...(this.outOfHeap.count ? [describeOutOfHeap(this.outOfHeap)] : []),
    ];
  }

  private describeTimeouts(timeouts: Timeouts): Finding {
    const { count, names, evidence, unresponsive } = timeouts;
    const followsFaults = timeouts === this.afterFaults;
    const suspectsHardware = unresponsive !== null || names.size > 1;
    const checkPower =
      "Check the GPU's supply voltage and clock: hold devfreq at its lowest step, and see " +
      'whether the timeouts end.';
    const checkJob =
      'Tell a long job from a hung one: raise the limit (on a Mali-400, lima.sched_timeout_ms or ' +
      'mali_max_job_runtime), and trace gpu_scheduler:* for job times.';
    const checks = suspectsHardware ? [checkPower, checkJob] : [checkJob, checkPower];
    return {
      kind: 'gpu.timeout',
      subject: 'gpu',
      severity: followsFaults ? 'warning' : 'error',
      confidence: 'likely',
      title: `A GPU job timed out${followsFaults ? ' after a fault' : ''}${times(count)}`,
      explanation: sentences(
        'The job did not end in time, so the driver gave it up and its frame was lost.',
        followsFaults
          ? 'A page fault came just before, and is the thing to fix.'
          : 'A timeout does not show whether it hung or was only long.',
        names.size > 0 && `It hit ${listNames([...names])}.`,
        unresponsive && 'The GPU did not answer the driver afterwards either.',
        suspectsHardware &&
          !followsFaults &&
          'That points to the GPU itself rather than to one program.',
      ),
      evidence: unresponsive ? evidence.toSpliced(1, 0, unresponsive) : evidence,
      actions: followsFaults ? [] : checks,
    };
  }
}

function describeOutOfHeap({ count, evidence }: Occurrences): Finding {
  return {
    kind: 'gpu.out-of-heap',
    subject: 'gpu',
    severity: 'error',
    confidence: 'certain',
    title: `A GP job ran out of tile heap${times(count)}`,
    explanation: 'Its polygon lists outgrew the heap, which could grow no further.',
    evidence,
    actions: ['Draw less geometry between flushes, or allow a larger heap.'],
  };
}

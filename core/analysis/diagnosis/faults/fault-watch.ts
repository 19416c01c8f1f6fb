import type { BootLog } from '../../boot/boot-log';
import { isFatalFault, type Crash } from '../../boot/crashes';
import { quoteAt } from '../../evidence/quote';
import type { BenchEvent, EventOf } from '../../../formats/events';
import type { Coverage } from '../../../capture/coverage';
import {
  describeAccess,
  describeFault,
  describeLife,
  nameOfMapping,
  whyNoMappings,
} from '../../../capture/mmu/describe-fault';
import { MappingHistory, type Mapping } from '../../../capture/mmu/mapping-history';
import { formatBytes, formatHex, US_PER_SECOND } from '../../../base/units';
import type { Evidence, Finding } from '../finding';
import { groupBy, type Group } from '../../../base/group-by';
import { listNames, sentences, times } from '../../../base/text/wording';
import type { Watch } from '../watch';
import { causeOfFault, type Fault, type FaultCause } from './causes';
import { deviceOfFault, subjectOfFault } from './devices';

/** Examining a fault walks every mapping, and in a flood the first ones show the cause. */
const MAX_EXAMINED_FAULTS = 1000;
const NEARBY_LINES = 12;
/** Drivers that are built in have probed by then. */
const EARLY_US = 10 * US_PER_SECOND;
const DISPLAY_SET_UP = /splash|boot ?logo|Adding to iommu group|exynos-drm.*: bound /i;

interface Examined extends Fault {
  crash?: Crash;
}

/** Follows mappings, and keeps what lay around each fault. */
export class FaultWatch implements Watch {
  readonly eventTypes = [
    ...(['mmu.map', 'mmu.unmap', 'mmu.fault', 'mmu.fault-update'] as const),
    ...(['source', 'gap', 'step'] as const),
  ];
  unexamined = 0;
  private mappings = new MappingHistory();
  private readonly faults: Examined[] = [];
  /** A capture of a run counts time from its own start, and not from the board's. */
  private isRun = false;
  private hasGap = false;

  constructor(
    private readonly bootLog: BootLog,
    private readonly coverage: Coverage,
  ) {}

  beginBoot(): void {
    this.mappings = new MappingHistory();
    this.hasGap = false;
  }

  add(event: BenchEvent): void {
    if (event.type === 'mmu.map') this.mappings.map(event);
    else if (event.type === 'mmu.unmap') this.mappings.unmap(event);
    else if (event.type === 'mmu.fault') this.addFault(event);
    else if (event.type === 'mmu.fault-update') this.updateFault(event);
    else if (event.type === 'gap') this.hasGap = true;
    else if (event.type === 'source' || event.type === 'step') this.isRun = true;
  }

  findings(): Finding[] {
    const judged = this.faults.map((fault) => ({ fault, cause: causeOfFault(fault) }));
    const groups = groupBy(
      judged,
      ({ fault, cause }) => `${cause.kind} ${fault.device} ${fault.event.space}`,
    );
    return groups.map(describe);
  }

  private addFault(event: EventOf<'mmu.fault'>): void {
    if (this.faults.length >= MAX_EXAMINED_FAULTS) return void this.unexamined++;
    this.faults.push(this.examine(event));
  }

  /** The log's report has the words and the crash, and the trace's follows the mappings. */
  private updateFault({ index, ...update }: EventOf<'mmu.fault-update'>): void {
    const first = this.faults[index];
    if (!first) return;
    const second = this.examine({ ...update, type: 'mmu.fault' });
    const [logged, traced] = update.reportedBy?.[0] === 'log' ? [first, second] : [second, first];
    const { event, device } = second;
    const { around } = traced.around.mappingsKnown ? traced : logged;
    this.faults[index] = { ...logged, event, device, around };
  }

  private examine(event: EventOf<'mmu.fault'>): Examined {
    const { recent, crashes } = this.bootLog;
    const job = event.job === undefined ? '' : `, in job ${event.job}`;
    const quote = recent.quote(event, describeFault(event) + job);
    const around = this.mappings.surroundingsOf(event);
    const isEarly =
      !this.isRun && event.line !== undefined && (quote.timeUs ?? Infinity) < EARLY_US;
    const isBeingSetUp = recent.last(NEARBY_LINES).some(({ text }) => DISPLAY_SET_UP.test(text));
    return {
      event,
      device: deviceOfFault(event),
      quote,
      around,
      isAtStartUp: this.bootLog.isBeforeInit(event.timeUs) || isBeingSetUp || isEarly,
      followsGap: this.hasGap,
      noMappings: whyNoMappings(event, this.coverage.sources),
      crash: isFatalFault(event) ? crashes.list.at(-1) : undefined,
    };
  }
}

function bufferEvidence(buffer: Mapping): Evidence[] {
  const { address, bytes, mappedUs, unmappedUs, line } = buffer;
  const name = buffer.label ? `${nameOfMapping(buffer)}, ` : '';
  const what = `${name}${formatBytes(bytes)} at ${formatHex(address)}`;
  const evidence: Evidence[] = [];
  // A mapping keeps only the line that last spoke of it.
  const mapLine = unmappedUs === null ? line : undefined;
  if (mappedUs !== null)
    evidence.push(quoteAt({ timeUs: mappedUs, line: mapLine }, `Mapped: ${what}`));
  if (unmappedUs !== null)
    evidence.push(quoteAt({ timeUs: unmappedUs, line }, `Unmapped: ${what}`));
  return evidence;
}

function describe(group: Group<{ fault: Examined; cause: FaultCause }>): Finding {
  const [{ fault, cause }] = group;
  const { buffer, ...conclusion } = cause;
  const { mmu, space } = fault.event;
  const units = listNames(group.map((one) => one.fault.event.unit));
  const buffers = new Set(group.map((one) => one.cause.buffer?.label));
  const followed = (fault.crash?.followed ?? []).filter(({ text }) => /BUG|panic|Oops/.test(text));
  return {
    ...conclusion,
    subject: subjectOfFault(fault.event),
    severity: 'error',
    title: cause.title + times(group.length),
    explanation: sentences(
      cause.explanation,
      buffer && `The buffer was ${describeLife(buffer, fault.event.timeUs)}.`,
      describeAccess(fault.event).sentence,
      buffers.size > 1 && `The buffers were ${listNames([...buffers])}.`,
      mmu === 'mali' && units && `Raised by ${units}${space ? `, in a job of ${space}` : ''}.`,
      mmu === 'mali' && 'The job is lost, but the GPU is reset and goes on.',
      followed.length > 0 &&
        'The crash after it is how the driver answers any System MMU fault, not a second bug.',
    ),
    evidence: [
      ...(buffer ? bufferEvidence(buffer) : []),
      fault.quote,
      ...(group.length > 1 ? [group.at(-1)!.fault.quote] : []),
      ...followed,
    ],
  };
}

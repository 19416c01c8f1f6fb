import type { Group } from '../../base/group-by';
import { formatCount, US_PER_SECOND } from '../../base/units';
import { Backtrace, describeFrames, framesOf } from '../boot/backtrace';
import { isMereWarning, isStall } from '../../capture/oops-kinds';
import { quoteLine } from '../evidence/quote';
import type { RecentLines } from '../evidence/recent-lines';
import type { BenchEvent, EventOf } from '../../formats/events';
import { isSameMoment } from './cma/failure-findings';
import { about, functionOf, processOf, type Finding } from './finding';
import { Occurrences } from './occurrences';
import { listNames, sentences, times } from '../../base/text/wording';
import type { Watch } from './watch';

const MAX_WARNING_PLACES = 10;
const SHOWN_FRAMES = 6;
/** The heading of the page allocator's dump. Some kernels put a colon after it. */
const MEMORY_DUMP = 'Mem-Info';
const ALLOCATION_FAILURE = /page allocation failure/;
/** The page allocator's warning at a request above its largest block. */
const OVERSIZED = /mm\/page_alloc\.c:\d+.* __alloc_(?:frozen_)?pages/;

/** A debugging check says what it caught: "BUG: scheduling while atomic: ...". A WARN() does not. */
const NAMED_CHECK =
  /^(?:BUG: |WARNING: (?!CPU|at )|UBSAN: |(?=Division))([A-Za-z][A-Za-z -]+?)(?: in | at |: |\.?$)/;

/** Frames beneath the work of every driver, which say nothing of whose path it is. */
const PLUMBING =
  /^_*(?:ret_|kthread|worker_thread|process_(?:one|scheduled)_work|kernel_init|do_|sys_|se_sys|arm64_sys|vfs_|el[01]|invoke_syscall|really_probe|driver_|device_|bus_|platform_|deferred_probe|load_module|drm_ioctl|irq_|handle_|gic_|generic_handle|call_with_stack|cpu_startup|start_kernel|rest_init|secondary_start)/;
const SHARED_FRAMES = 2;
/** A serial console takes a good part of a second for each warning. */
const SAME_BURST_US = 5 * US_PER_SECOND;

interface Warning {
  title: string;
  /** The check says what it caught. A WARN() shows only where the kernel noticed something. */
  showsCause: boolean;
  subject: string;
  occurrences: Occurrences;
  /** The backtrace of the warning's first occurrence. */
  frames: string[];
}

/** Troubles that the kernel reports and outlives: warnings, and a lack of ordinary pages. */
export class WarningWatch implements Watch {
  readonly eventTypes = ['kernel.oops', 'cma.alloc'] as const;
  private readonly warnings = new Map<string, Warning>();
  private readonly allocations = new Occurrences();
  private allocationFrames: string[] = [];
  private backtrace: Backtrace | null = null;
  private lastCmaFailure = { timeUs: -Infinity };

  constructor(private readonly recent: RecentLines) {}

  beginBoot(): void {
    this.backtrace = null;
    this.lastCmaFailure = { timeUs: -Infinity };
  }

  add(event: BenchEvent): void {
    if (event.type === 'kernel.oops') {
      this.backtrace = null;
      if (isMereWarning(event) && !isStall(event)) this.addWarning(event);
    } else if (event.type === 'cma.alloc' && event.error !== null) this.lastCmaFailure = event;
  }

  addLine(line: EventOf<'log.line'>): boolean {
    if (line.text.length <= MEMORY_DUMP.length + 1 && line.text.startsWith(MEMORY_DUMP)) {
      this.addMemoryDump(line);
    }
    return this.backtrace?.addLine(line.text) ?? false;
  }

  findings(): Finding[] {
    return [
      ...(this.allocations.count ? [this.describeAllocations()] : []),
      ...byCallPath([...this.warnings.values()]).map(describeWarnings),
    ];
  }

  private addWarning(event: EventOf<'kernel.oops'>): void {
    const { message, symbol, task } = event;
    // The DMA layer tries ordinary pages after CMA, so this only repeats that failure.
    if (OVERSIZED.test(message) && isSameMoment(event, this.lastCmaFailure)) return;
    const quote = this.recent.place(event, message);
    if (ALLOCATION_FAILURE.test(message)) return this.allocations.add(quote, task);
    const named = nameWarning(message, symbol);
    const hasRoom = this.warnings.has(named) || this.warnings.size < MAX_WARNING_PLACES;
    const title = hasRoom ? named : 'The kernel warned in further places';
    let warning = this.warnings.get(title);
    if (!warning) {
      this.backtrace = new Backtrace();
      const subject = hasRoom && symbol ? functionOf(symbol) : 'kernel';
      const showsCause = hasRoom && NAMED_CHECK.test(message);
      warning = {
        title,
        showsCause,
        subject,
        occurrences: new Occurrences(),
        frames: this.backtrace.frames,
      };
      this.warnings.set(title, warning);
    }
    warning.occurrences.add(quote, task);
  }

  /** An excerpt may hold the backtrace and the dump of a failed allocation, without its heading. */
  private addMemoryDump(event: EventOf<'log.line'>): void {
    if (this.allocationFrames.length) return;
    const frames = framesOf(this.recent.last());
    if (frames.includes('out_of_memory') || !frames.some((name) => name.includes('alloc'))) return;
    this.allocationFrames = frames;
    if (!this.allocations.count) this.allocations.add(quoteLine(event));
  }

  private describeAllocations(): Finding {
    const { count, names, evidence } = this.allocations;
    const frames = this.allocationFrames;
    const hasHeading = ALLOCATION_FAILURE.test(evidence[0]?.text ?? '');
    const isForDma = frames.some((name) => name.includes('dma_alloc'));
    const trace = describeFrames(frames, SHOWN_FRAMES);
    return {
      kind: 'memory.page-allocation',
      ...about([...names].map(processOf), 'kernel'),
      severity: 'warning',
      confidence: hasHeading ? 'likely' : 'possible',
      title: `An allocation of ordinary pages failed${isForDma ? ' during a DMA allocation' : ''}${times(count)}`,
      explanation: sentences(
        'This dump comes from the page allocator, not from CMA: no free block was large enough.',
        frames.some((name) => name.includes('kmalloc'))
          ? 'It was a kmalloc, which CMA never serves, so a larger area would not help.'
          : isForDma && 'A DMA buffer comes here when CMA is absent or has refused it.',
        !hasHeading && 'Its first line, with the order and the flags, is missing.',
      ),
      evidence: frames.length ? [...evidence, trace] : evidence,
      actions: [
        'Compare the order in the "page allocation failure" line with /proc/buddyinfo.',
        'Allocate earlier, or raise vm.min_free_kbytes.',
      ],
    };
  }
}

function nameWarning(message: string, symbol: string | undefined): string {
  const check = NAMED_CHECK.exec(message)?.[1];
  const place = symbol ? ` in ${symbol}` : '';
  return check ? `The kernel warned${place}: ${check}` : `The kernel warned${place}`;
}

function sharedFrames(a: Warning, b: Warning): string[] {
  return a.frames.filter((name) => b.frames.includes(name) && !PLUMBING.test(name));
}

/** Warnings that first came together, and from the same callers, have one cause. */
function byCallPath(warnings: Warning[]): Group<Warning>[] {
  const startUs = ({ occurrences }: Warning) => occurrences.evidence[0]?.timeUs ?? 0;
  const groups: Group<Warning>[] = [];
  for (const warning of warnings) {
    const group = groups.find(
      (members) =>
        Math.abs(startUs(warning) - startUs(members.at(-1)!)) <= SAME_BURST_US &&
        sharedFrames(members[0], warning).length >= SHARED_FRAMES,
    );
    if (group) group.push(warning);
    else groups.push([warning]);
  }
  return groups;
}

function describeWarnings([first, ...later]: Group<Warning>): Finding {
  const { title, showsCause, subject, occurrences, frames } = first;
  const { count, names, evidence } = occurrences;
  const caller = later[0] && sharedFrames(first, later[0])[0];
  return {
    kind: 'crash.warning',
    subject,
    ...(caller && { subjects: [subject, ...later.map((one) => one.subject)] }),
    severity: 'warning',
    confidence: showsCause ? 'certain' : 'likely',
    title:
      title +
      times(count) +
      (caller ? `, and in ${formatCount(later.length, 'more place')} under ${caller}` : ''),
    explanation: sentences(
      'The kernel met a state that it does not expect. A warning alone does not stop it.',
      names.size > 0 && `It was running ${listNames([...names])}.`,
    ),
    evidence: [
      ...evidence,
      ...(frames.length > 1 ? [describeFrames(frames, SHOWN_FRAMES)] : []),
      ...later.flatMap((one) => one.occurrences.evidence.slice(0, 1)),
    ],
    actions: ['Read the check at that source line. Later warnings often follow from the first.'],
  };
}

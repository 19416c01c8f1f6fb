import { framesOf } from '../boot/backtrace';
import { isMereWarning } from '../boot/crashes';
import { quoteLine, type RecentLines } from '../boot/quote';
import type { BenchEvent, EventOf } from '../../formats/events';
import { isSameMoment } from './cma/failure-findings';
import type { Finding } from './finding';
import { Tally } from './tally';
import { listNames, sentences, times } from './wording';

const MAX_WARNING_PLACES = 10;
const SHOWN_FRAMES = 6;
const ALLOCATION_FAILURE = /page allocation failure/;
const OOM_KILL = /[Oo]ut of memory: Kill(?:ed)? process \d+ \((.{1,16}?)\)/;
/** The page allocator's warning at a request above its largest block. */
const OVERSIZED = /mm\/page_alloc\.c:\d+.* __alloc_(?:frozen_)?pages/;
const STALL = /^INFO: /;

/** Troubles that the kernel reports and outlives: warnings, stalls and a lack of ordinary memory. */
export class WarningWatch {
  private readonly warnings = new Map<string, Tally>();
  private readonly allocations = new Tally();
  private readonly kills = new Tally();
  private allocationFrames: string[] = [];
  private lastCmaFailure = { timeUs: -Infinity };

  constructor(private readonly recent: RecentLines) {}

  add(event: BenchEvent): void {
    if (event.type === 'kernel.oops' && isMereWarning(event)) this.addWarning(event);
    if (event.type === 'cma.alloc' && event.error !== null) this.lastCmaFailure = event;
    if (event.type !== 'log.line') return;
    if (event.text.startsWith('Mem-Info')) this.addMemoryDump(event);
    const killed = event.text.includes('of memory') && OOM_KILL.exec(event.text);
    if (killed) this.kills.add(quoteLine(event), killed[1]);
  }

  findings(): Finding[] {
    return [
      ...(this.allocations.count ? [this.describeAllocations()] : []),
      ...(this.kills.count ? [describeKills(this.kills)] : []),
      ...[...this.warnings].map(([title, tally]) => describeWarning(title, tally)),
    ];
  }

  private addWarning(event: EventOf<'kernel.oops'>): void {
    const { message, symbol, task } = event;
    // The DMA layer tries ordinary pages after CMA, so this only repeats that failure.
    if (OVERSIZED.test(message) && isSameMoment(event, this.lastCmaFailure)) return;
    const quote = this.recent.place(event, message);
    if (ALLOCATION_FAILURE.test(message)) return this.allocations.add(quote, task);
    const title = STALL.test(message)
      ? 'A task or CPU was stuck'
      : `The kernel warned${symbol ? ` in ${symbol}` : ''}`;
    const tally = this.warnings.get(title) ?? new Tally();
    if (this.warnings.size < MAX_WARNING_PLACES) this.warnings.set(title, tally);
    tally.add(quote, task);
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
    const { count, evidence } = this.allocations;
    const frames = this.allocationFrames;
    const hasHeading = ALLOCATION_FAILURE.test(evidence[0]?.text ?? '');
    const isForDma = frames.some((name) => name.includes('dma_alloc'));
    const trace = { text: `Backtrace: ${frames.slice(0, SHOWN_FRAMES).join(' < ')}` };
    return {
      kind: 'memory.page-allocation',
      severity: 'warning',
      confidence: hasHeading ? 'certain' : 'likely',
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

function describeKills({ count, names, evidence }: Tally): Finding {
  return {
    kind: 'memory.out-of-memory',
    severity: 'error',
    confidence: 'certain',
    title: `Memory ran out, and the kernel killed ${listNames([...names])}${times(count)}`,
    explanation: 'The process that is killed is the largest, and need not be the one at fault.',
    evidence,
    actions: [
      "Graphics buffers are missing from a process's size: read dma_buf/bufinfo in debugfs.",
    ],
  };
}

function describeWarning(title: string, { count, names, evidence }: Tally): Finding {
  return {
    kind: 'crash.warning',
    severity: 'warning',
    confidence: 'certain',
    title: title + times(count),
    explanation: sentences(
      'The kernel met a state that it does not expect, and went on.',
      names.size > 0 && `It was running ${listNames([...names])}.`,
    ),
    evidence,
    actions: ['Read the backtrace after that line. Later ones often follow from the first.'],
  };
}

import { listNames, sentences, times } from '../../base/text/wording';
import type { BenchEvent, EventOf } from '../../formats/events';
import { Backtrace, describeFrames } from '../boot/backtrace';
import { isStall } from '../../capture/oops-kinds';
import type { Quote } from '../evidence/quote';
import type { RecentLines } from '../evidence/recent-lines';
import { about, processOf, type Finding } from './finding';
import type { Watch } from './watch';

/** The first tasks to hang hold the cause, and the rest queue behind them. */
const QUOTED_STALLS = 3;
const MAX_PROCESSES = 100;
const SHOWN_FRAMES = 6;
/** An RCU stall names its task in a line of its own, soon after its first. */
const LINES_TO_TASK = 20;

const HUNG_TASK = /task (.{1,40}):\d+ (?:is )?blocked/;
const LOCKED_UP_TASK = /\[(.{1,20}):\d+\]$/;
const DUMPED_TASK = /^\s*(?:task:(\S+) +state:|(\S+) +R +running)|Comm: (\S+)/;

/** Frames of going to sleep, with which every hung task's backtrace starts. */
const WAITING = /^_*(?:switch_to|schedule|io_schedule|preempt_schedule)/;
/** The last frame of the timer interrupt that noticed a stall. What was stuck lies beneath it. */
const INTERRUPT_ENTRY =
  /^_*(?:irq_svc|irq_usr|el1h?_(?:64_)?irq|asm_sysvec_\w+|apic_timer_interrupt)$/;
const WAITS_FOR: [RegExp, string][] = [
  [/mutex_lock|rwsem_down|^_*down/, 'It waits for a lock that another task holds.'],
  [/dma_fence|drm_sched/, 'It waits for a fence, which a GPU or display has not signalled.'],
  [/^io_schedule|^(?:mmc|blk|jbd2|nfs)_/, 'It waits for storage.'],
  [/wait_for_completion/, 'It waits for a completion, often one that an interrupt should signal.'],
];

interface Stall {
  quote: Quote;
  task: string | undefined;
  frames: string[];
}

interface Stalls {
  count: number;
  first: Stall[];
  /** Also those that are not quoted. */
  processes: Set<string>;
}

/** Tasks that stay blocked, and CPUs that do not schedule. */
export class StallWatch implements Watch {
  readonly eventTypes = ['kernel.oops', 'kernel.panic'] as const;
  private readonly hungTasks: Stalls = { count: 0, first: [], processes: new Set() };
  private readonly stuckCpus: Stalls = { count: 0, first: [], processes: new Set() };
  private open: { stall: Stall; backtrace: Backtrace; lines: number } | null = null;

  constructor(private readonly recent: RecentLines) {}

  beginBoot(): void {
    this.open = null;
  }

  add(event: BenchEvent): void {
    this.open = null;
    if (event.type === 'kernel.oops' && isStall(event)) this.addStall(event);
  }

  addLine({ text }: EventOf<'log.line'>): boolean {
    const { open } = this;
    if (!open) return false;
    const isInTrace = open.backtrace.addLine(text);
    if (open.lines++ >= LINES_TO_TASK) return isInTrace;
    open.stall.task ??= DUMPED_TASK.exec(text)?.slice(1).find(Boolean);
    return true;
  }

  findings(): Finding[] {
    return [
      ...(this.hungTasks.count ? [describeHungTasks(this.hungTasks)] : []),
      ...(this.stuckCpus.count ? [describeStuckCpus(this.stuckCpus)] : []),
    ];
  }

  private addStall(event: EventOf<'kernel.oops'>): void {
    const hungTask = HUNG_TASK.exec(event.message)?.[1];
    const stalls = hungTask ? this.hungTasks : this.stuckCpus;
    stalls.count++;
    const task = hungTask ?? LOCKED_UP_TASK.exec(event.message)?.[1];
    if (task && stalls.processes.size < MAX_PROCESSES) stalls.processes.add(processOf(task));
    const isRepeat = stalls.first.some((one) => task === undefined || one.task === task);
    if (isRepeat || stalls.first.length >= QUOTED_STALLS) return;
    const backtrace = new Backtrace();
    const stall = {
      quote: this.recent.place(event, event.message),
      task,
      frames: backtrace.frames,
    };
    stalls.first.push(stall);
    this.open = { stall, backtrace, lines: 0 };
  }
}

function ownFrames(frames: string[]): string[] {
  const start = frames.findLastIndex((name) => INTERRUPT_ENTRY.test(name)) + 1;
  return frames.slice(start).filter((name) => !WAITING.test(name));
}

function processesOf({ first, processes }: Stalls): string[] {
  return [...processes, ...first.flatMap(({ task }) => (task ? processOf(task) : []))];
}

function evidenceOf({ first }: Stalls): Quote[] {
  return first.flatMap(({ quote, frames }) => {
    const own = ownFrames(frames);
    return own.length ? [quote, describeFrames(own, SHOWN_FRAMES)] : [quote];
  });
}

function describeHungTasks(stalls: Stalls): Finding {
  const frames = stalls.first[0]?.frames ?? [];
  const waitsFor = WAITS_FOR.find(([pattern]) => frames.some((name) => pattern.test(name)))?.[1];
  return {
    kind: 'crash.hung-task',
    ...about(processesOf(stalls), 'kernel'),
    severity: 'error',
    confidence: 'likely',
    title: `A task hung: ${listNames(stalls.first.map(({ task }) => task))}${times(stalls.count)}`,
    explanation: sentences(
      'The first task has slept in the kernel for longer than the limit, and cannot be killed.',
      waitsFor,
    ),
    evidence: evidenceOf(stalls),
    actions: [
      'SysRq-w lists every blocked task. With CONFIG_PROVE_LOCKING the report also says who ' +
        'holds each lock.',
    ],
  };
}

function describeStuckCpus(stalls: Stalls): Finding {
  const tasks = listNames(stalls.first.map(({ task }) => task));
  return {
    kind: 'crash.stall',
    ...about(processesOf(stalls), 'kernel'),
    severity: 'error',
    confidence: 'likely',
    title: `A CPU was stuck${tasks && ` in ${tasks}`}${times(stalls.count)}`,
    explanation:
      'Kernel code ran for many seconds without letting anything else run: a loop, a spinlock, ' +
      'a storm of interrupts, or a timer that has stopped.',
    evidence: evidenceOf(stalls),
    actions: [
      'Compare the backtraces of several reports: the frames that stay the same hold the loop.',
    ],
  };
}

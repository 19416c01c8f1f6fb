import { randomBytes } from 'node:crypto';
import { basename } from 'node:path/posix';
import { UserError } from '#core/base/errors';
import { listNames } from '#core/base/text/wording';
import { formatBytes, KIB } from '#core/base/units';
import type { BenchEvent, EventOf, EventSink } from '#core/formats/events/index';
import type { DataSource } from '#core/formats/events/run';
import type { TraceLine } from '#core/reading/trace/trace-line';
import type { Tracepoint } from '#core/reading/trace/tracepoints';
import { TraceParser } from '#core/reading/trace-parser';
import { shellQuote } from '../shell';
import { tracepointsOf } from '../survey/sources';
import { succeeds, type BoardAgent } from '../agent/board-agent';
import { SourceUnavailable, type Collector, type CollectorContext } from './collector';
import { OwnTasks } from './own-tasks';
import { StampedSource } from './stamped-source';
import type { TracePlan } from './trace-plan';

/** For each CPU: about 60,000 task switches, so that a burst of them can wait for the link. */
const BUSY_BUFFER_KIB = 4096;

/** With the shell's built-ins alone, since the kernels without instances include Android's. */
const IS_IN_USE = [
  'read -r tracer <current_tracer && [ "$tracer" != nop ] && exit 0',
  'read -r event <set_event && exit 0',
  `while read -r line; do case $line in '#'*|'') ;; *) exit 0;; esac; done <trace`,
  'exit 1',
].join('; ');

export interface TraceListener {
  onTracepoint: TraceParser['onTracepoint'];
  /** What the parser made of the lines. */
  onEvent: EventSink;
}

export interface TraceCollector extends Collector {
  /** The folder of a buffer that is ours alone and on the board's clock, where there is one. */
  instance: string | null;
  /** For a collector that switches on events of its own in that buffer. */
  listen(listener: TraceListener): void;
  /** Switches on the scheduler's events and the user's. It comes last, as starting the rest floods them. */
  beginBusyEvents(): Promise<void>;
}

/** Follows the tracepoints of these sources, and those that the user asked for. */
export async function collectTrace(
  { agent, board, start }: CollectorContext,
  sources: DataSource[],
  { eventPaths, bufferKib }: TracePlan,
): Promise<TraceCollector> {
  const tracepoints = sources
    .filter((source) => source !== 'scheduler')
    .flatMap((source) => tracepointsOf(source, board));
  const unfiltered = tracepoints.filter(({ filter }) => !filter).map(({ path }) => path);
  const scheduler = sources.includes('scheduler') ? tracepointsOf('scheduler', board) : [];
  const busyPaths = [...scheduler.map(({ path }) => path), ...eventPaths];

  const tracing = `${board.root}${board.tracingFolder}`;
  const instance = await makeInstance(agent, tracing);
  if (!instance) await borrowMainBuffer(agent, tracing, switchTo(0, [...unfiltered, ...busyPaths]));
  const folder = instance ?? tracing;
  const enter = `cd ${shellQuote(folder)} || exit`;
  const isMonotonic = instance && (await succeeds(agent, `${enter}; echo mono >trace_clock`));
  if (bufferKib) await resizeBuffer(agent, enter, bufferKib, !instance);
  else if (instance && busyPaths.length) await agent.run(`${enter}; ${resizeTo(BUSY_BUFFER_KIB)}`);
  // With this, the requests of a thread count for its process.
  if (instance) await agent.run(`${enter}; echo 1 >options/record-tgid`);

  const source = new StampedSource(start.nowUs, isMonotonic ? [0] : []);
  let lastReadUs = start.nowUs;
  let listener: TraceListener | undefined;
  let ownTasks: OwnTasks | undefined;
  const keptOf = (event: BenchEvent): BenchEvent[] => {
    if (event.type === 'cpu.run' && ownTasks) return ownTasks.correct(event);
    // The remark that a CMA tracepoint was left off is for saved traces, as line numbers are.
    return event.type === 'source' && event.source === 'cma-trace' ? [] : [event];
  };
  const parser = new TraceParser(({ line, ...event }) => {
    for (const kept of keptOf(event)) source.add(kept, lastReadUs);
    listener?.onEvent(event);
  });
  const userEventOf = userEventReader(eventPaths);
  parser.onTracepoint = (name, line) => {
    const event = userEventOf(name, line);
    if (event) source.add(event, lastReadUs);
    listener?.onTracepoint?.(name, line);
  };
  let lineCount = 0;
  const isFollowed = await agent.follow(`${folder}/trace_pipe`, 'trace', (line, readUs) => {
    lastReadUs = readUs;
    lineCount++;
    parser.pushLine(line);
  });
  const switchOn = `${enter}; echo 1 >tracing_on; ${switchTo(1, unfiltered)}`;
  if (!isFollowed || !(await succeeds(agent, switchOn))) {
    throw new SourceUnavailable('Tracing cannot be switched on: log in as root');
  }
  // Filters are set only in our own instance, where they go with it and nothing is to be restored.
  const filtered = instance ? tracepoints.filter(({ filter }) => filter) : [];
  if (filtered.length) await agent.run([enter, ...filtered.map(switchOnFiltered)].join('; '));
  return {
    instance: isMonotonic ? instance : null,
    listen: (given) => void (listener = given),
    async beginBusyEvents() {
      if (busyPaths.length === 0) return;
      const commands = [enter];
      if (instance && scheduler.length && !eventPaths.includes(scheduler[0]!.path)) {
        ownTasks = await OwnTasks.find(agent);
        for (const { path } of scheduler) commands.push(setFilter(path, ownTasks.filterFor(path)));
      }
      // The user gets every event of a tracepoint, also of one that a collector has filtered.
      if (instance) commands.push(forEach(eventPaths, 'echo 0 >events/$path/filter'));
      if (await succeeds(agent, [...commands, switchTo(1, busyPaths)].join('; '))) return;
      throw new UserError(`The kernel would not switch on all of ${listNames(busyPaths)}.`);
    },
    take: () => source.take(),
    async finish() {
      // One reading takes only a part of a backlog.
      if (instance && busyPaths.length && (await succeeds(agent, `${enter}; echo 0 >tracing_on`))) {
        for (let before = -1; before < lineCount; await agent.sync()) before = lineCount;
      }
      parser.flush();
    },
  };
}

/** Makes an event of each line that is of one of these tracepoints. */
function userEventReader(paths: string[]) {
  const names = new Set(paths.map((path) => basename(path)));
  const hasSystemCalls = paths.some((path) => path.startsWith('syscalls/'));
  return (name: string, line: TraceLine): EventOf<'trace.event'> | undefined => {
    // System calls are printed as "sys_read(fd: 3)" and "sys_read -> 0x1", with no event's name.
    const isCall = hasSystemCalls && line.slice(line.nameAt, line.end).startsWith('sys_');
    if (!isCall && !names.has(name)) return undefined;
    return {
      type: 'trace.event',
      timeUs: line.timeUs,
      tracepoint: isCall ? 'syscalls' : name,
      text: line.slice(isCall ? line.nameAt : line.nameEnd + 1, line.end).trim(),
      task: line.task()?.name,
      cpu: line.cpu() ?? undefined,
    };
  };
}

function forEach(paths: string[], command: string): string {
  return paths.length ? `for path in ${paths.map(shellQuote).join(' ')}; do ${command}; done` : ':';
}

function switchTo(value: number, paths: string[]): string {
  return forEach(paths, `echo ${value} >events/$path/enable || exit`);
}

function setFilter(path: string, filter: string): string {
  return `echo ${shellQuote(filter)} >${shellQuote(`events/${path}/filter`)}`;
}

function resizeTo(kib: number | string): string {
  return `echo ${kib} >buffer_size_kb`;
}

async function resizeBuffer(agent: BoardAgent, enter: string, kib: number, isBorrowed: boolean) {
  if (isBorrowed) {
    // A buffer that was never used reads "7 (expanded: 1408)", and would take the second size.
    let before: string | undefined;
    const show = `${enter}; read -r size <buffer_size_kb; echo "$size"`;
    await agent.run(show, (line) => (before = /(\d+)\)?$/.exec(line)?.[1]));
    if (before) await agent.undoAtEnd(`(${enter}; ${resizeTo(before)})`);
  }
  if (await succeeds(agent, `${enter}; ${resizeTo(kib)}`)) return;
  throw new UserError(
    `The kernel refused a trace buffer of ${formatBytes(kib * KIB)} for each CPU. Ask for less.`,
  );
}

/** The tracepoint stays off if the kernel refuses its filter. */
export function switchOnFiltered({
  path,
  filter = '',
}: Pick<Tracepoint, 'path' | 'filter'>): string {
  return `${setFilter(path, filter)} && echo 1 >${shellQuote(`events/${path}/enable`)}`;
}

/** A buffer of our own, which kernels offer since 3.10. */
async function makeInstance(agent: BoardAgent, tracing: string): Promise<string | null> {
  const instance = `${tracing}/instances/origen-bench-${randomBytes(4).toString('hex')}`;
  const quoted = shellQuote(instance);
  // The trace instance cannot be removed until its last reader has gone.
  await agent.undoAtEnd(
    `for try in 1 2 3; do [ -d ${quoted} ] && ! rmdir ${quoted} && sleep 1; done`,
  );
  return (await succeeds(agent, `mkdir ${quoted} && [ -e ${quoted}/trace_pipe ]`))
    ? instance
    : null;
}

/** Reading the main buffer empties it, so it is used only while it is nobody else's. */
async function borrowMainBuffer(agent: BoardAgent, tracing: string, switchOff: string) {
  const enter = `cd ${shellQuote(tracing)} || exit`;
  if (await succeeds(agent, `${enter}; ${IS_IN_USE}`)) {
    throw new SourceUnavailable(
      'The trace buffer is in use, and this kernel offers no second one. Stop that tracing, ' +
        `and empty the buffer: echo >${tracing}/trace`,
    );
  }
  const wasOff = await succeeds(agent, `${enter}; read -r on <tracing_on; [ "$on" = 0 ]`);
  await agent.undoAtEnd(
    `(${enter}; (${switchOff}); echo ${Number(!wasOff)} >tracing_on; : >trace)`,
  );
}

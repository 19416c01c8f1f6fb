import { randomBytes } from 'node:crypto';
import type { EventSink } from '#core/formats/events/index';
import type { Tracepoint } from '#core/reading/trace/tracepoints';
import { TraceParser } from '#core/reading/trace-parser';
import { shellQuote } from '../shell';
import { tracedSources, tracepointsOf } from '../survey/sources';
import { succeeds, type BoardAgent } from '../agent/board-agent';
import { SourceUnavailable, type Collector, type CollectorContext } from './collector';
import { StampedSource } from './stamped-source';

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
}

/** Follows every tracepoint that the board has of those we read. */
export async function collectTrace({
  agent,
  board,
  start,
}: CollectorContext): Promise<TraceCollector> {
  const tracepoints = tracedSources(board).flatMap((source) => tracepointsOf(source, board));
  const unfiltered = tracepoints.filter(({ filter }) => !filter);
  const files = unfiltered.map(({ path }) => shellQuote(`events/${path}/enable`));
  const switchTo = (value: number) =>
    `for file in ${files.join(' ')}; do echo ${value} >$file || exit; done`;

  const tracing = `${board.root}${board.tracingFolder}`;
  const instance = await makeInstance(agent, tracing);
  if (!instance) await borrowMainBuffer(agent, tracing, switchTo(0));
  const folder = instance ?? tracing;
  const enter = `cd ${shellQuote(folder)} || exit`;
  const isMonotonic = instance && (await succeeds(agent, `${enter}; echo mono >trace_clock`));

  const source = new StampedSource(start.nowUs, isMonotonic ? [0] : []);
  let lastReadUs = start.nowUs;
  let listener: TraceListener | undefined;
  // Line numbers are for saved traces, as is the remark that a CMA tracepoint was left off.
  const parser = new TraceParser(({ line, ...event }) => {
    if (event.type !== 'source' || event.source !== 'cma-trace') source.add(event, lastReadUs);
    listener?.onEvent(event);
  });
  const isFollowed = await agent.follow(`${folder}/trace_pipe`, 'trace', (line, readUs) => {
    lastReadUs = readUs;
    parser.pushLine(line);
  });
  if (!isFollowed || !(await succeeds(agent, `${enter}; echo 1 >tracing_on; ${switchTo(1)}`))) {
    throw new SourceUnavailable('Tracing cannot be switched on: log in as root');
  }
  // Filters are set only in our own instance, where they go with it and nothing is to be restored.
  const filtered = instance ? tracepoints.filter(({ filter }) => filter) : [];
  if (filtered.length) await agent.run([enter, ...filtered.map(switchOnFiltered)].join('; '));
  return {
    instance: isMonotonic ? instance : null,
    listen(given) {
      listener = given;
      parser.onTracepoint = given.onTracepoint;
    },
    take: () => source.take(),
    finish: () => Promise.resolve(parser.flush()),
  };
}

/** The tracepoint stays off if the kernel refuses its filter. */
export function switchOnFiltered({
  path,
  filter = '',
}: Pick<Tracepoint, 'path' | 'filter'>): string {
  const file = (name: string) => shellQuote(`events/${path}/${name}`);
  return `echo ${shellQuote(filter)} >${file('filter')} && echo 1 >${file('enable')}`;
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

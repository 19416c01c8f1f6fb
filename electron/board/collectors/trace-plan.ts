/** What a recording traces beyond the usual sources: the scheduler, and the user's own events. */
import { UserError } from '#core/base/errors';
import { listNames, sentences } from '#core/base/text/wording';
import { remedyFor } from '#core/reading/sources';
import type { BoardAgent } from '../agent/board-agent';
import { NativeAgent } from '../agent/native-agent';
import type { BoardShell } from '../shell';
import { askAll } from '../survey/ask';
import type { SourceStatus } from '../survey/sources';
import type { BoardSurvey } from '../survey/survey';

export interface TraceWishes {
  /** Tracepoints as trace-cmd takes them: "block:block_rq_issue", "block_rq_issue", "block", "irq:soft*". */
  events?: string[];
  /** For each CPU. */
  bufferKib?: number;
  followsScheduler?: boolean;
}

export interface TracePlan {
  /** The user's tracepoints, as folders under `events`. */
  eventPaths: string[];
  bufferKib?: number;
}

function matches(name: string, pattern: string): boolean {
  const source = pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`).test(name);
}

/** The events that have the longest beginning of a name in theirs, and at least half of it. */
function namedAlike(name: string, available: string[]): string[] {
  for (let length = name.length; length > name.length / 2; length--) {
    const alike = available.filter((event) => event.includes(name.slice(0, length)));
    if (alike.length) return alike;
  }
  return [];
}

/** @param available As in `available_events`: "block:block_rq_issue". */
function findEvents(wish: string, available: string[]): string[] {
  const pattern = wish.replace('/', ':');
  const found = available.filter((event) =>
    (pattern.includes(':') ? [event] : event.split(':')).some((name) => matches(name, pattern)),
  );
  if (found.length) return found;
  const alike = namedAlike(pattern.split(':').at(-1)!, available);
  throw new UserError(
    sentences(
      `The board's kernel has no tracepoint "${wish}".`,
      alike.length > 0 && `It has ${listNames(alike)}.`,
      'The file available_events in tracefs lists them all.',
    ),
  );
}

/** @throws UserError for a tracepoint that the board lacks. */
export async function planTrace(
  shell: BoardShell,
  board: BoardSurvey,
  { events = [], bufferKib }: TraceWishes,
  signal?: AbortSignal,
): Promise<TracePlan> {
  if (events.length === 0) return { eventPaths: [], bufferKib };
  if (!board.tracingFolder) {
    const remedy = board.sources.find(({ source }) => source === 'scheduler')?.detail;
    throw new UserError(`"${events[0]}" cannot be traced. ${remedy ?? remedyFor('scheduler')}.`);
  }
  const question = { available: `cat .${board.tracingFolder}/available_events` };
  const { available } = await askAll(shell, board.root, question, signal);
  const found = new Set(events.flatMap((wish) => findEvents(wish, available)));
  return { eventPaths: [...found].map((event) => event.replace(':', '/')), bufferKib };
}

/** What to say in place of the scheduler's events, if a recording is not to have them. */
export function schedulerOverrides(
  { followsScheduler = true }: TraceWishes,
  shell: BoardShell,
  agent: BoardAgent,
): SourceStatus[] {
  const without = (detail: string) => [{ source: 'scheduler' as const, present: false, detail }];
  if (!followsScheduler) return without('Leave out "--no-scheduler" to see who had the CPUs');
  if (shell.link === 'serial') {
    return without("A serial line is too slow for the scheduler's events: record over ssh");
  }
  if (agent instanceof NativeAgent) return [];
  return without(
    "The shell that watches this board would fill the scheduler's trace by itself: record that " +
      'with trace-cmd',
  );
}

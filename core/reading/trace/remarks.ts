/** The trace.dat reader puts this after "CPU:n" where it could not read that CPU's events. */
export const DAMAGE_MARK = '[EVENTS DAMAGED]';

/** As the kernel and as trace-cmd say it, each with a count where it has one. */
const LOST_EVENTS = /CPU:\d+ \[(?:LOST (?:(\d{1,15}) )?EVENTS|(?:(\d{1,15}) )?EVENTS DROPPED)\]/;
const ENTRIES =
  /^[\s>]*# entries-in-buffer\/entries-written: (\d{1,15})\/(\d{1,15})(?: +#P:(\d{1,4}))?/;
const BUFFER_STARTED = /^[\s>]*##### CPU (\d{1,4}) buffer started/;
const HEADING =
  /^[\s>]*(?:# tracer: \w|(?:cpus=\d+|CPU \d+ is empty|capturing trace\.\.\. done|TRACE:)\s*$)/;
/** The column titles, the frames of a stack trace, and function_graph's rules. */
const FILLER = /^[\s>]*(?:#(?:$|\s{2}|\t| TASK| CPU| \|)|=> \S+(?: \(\w+\))?$|-{42}$)/;
/** Spares the lines of a log every pattern but this one. */
const MAY_BE_REMARK = /^[\s>]*[#cCT=-]/;

/** A line of a trace that is no event. */
export type Remark =
  | { kind: 'heading' }
  | { kind: 'loss'; reason: string; lostEvents: number | null }
  /** The ring buffer has wrapped. */
  | { kind: 'overwritten'; lostEvents: number; cpuCount: number }
  /** The CPU's events before this line were overwritten. */
  | { kind: 'cpu-started'; cpu: number };

/** @param inTrace The line before was part of a trace. */
export function remarkIn(text: string, inTrace: boolean): Remark | null {
  // A console puts its own timestamp before these.
  const loss = text.includes('EVENTS') ? lossIn(text) : null;
  if (loss || !MAY_BE_REMARK.test(text)) return loss;

  const [, kept, written, cpus = 1] = ENTRIES.exec(text) ?? [];
  const lostEvents = Number(written) - Number(kept);
  if (lostEvents > 0) return { kind: 'overwritten', lostEvents, cpuCount: Number(cpus) };
  const cpu = BUFFER_STARTED.exec(text)?.[1];
  if (cpu) return { kind: 'cpu-started', cpu: Number(cpu) };
  const isHeading = kept !== undefined || HEADING.test(text) || (inTrace && FILLER.test(text));
  return isHeading ? { kind: 'heading' } : null;
}

function lossIn(text: string): Remark | null {
  if (text.startsWith('CPU:') && text.endsWith(DAMAGE_MARK)) {
    const reason = 'The file is cut short or damaged here, so events are missing';
    return { kind: 'loss', reason, lostEvents: null };
  }
  const lost = LOST_EVENTS.exec(text);
  if (!lost) return null;
  const count = lost[1] ?? lost[2];
  const lostEvents = count === undefined ? null : Number(count);
  return { kind: 'loss', reason: 'The trace buffer overflowed', lostEvents };
}

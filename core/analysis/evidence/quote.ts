import type { BenchEvent } from '../../formats/events';

const MAX_QUOTE_LENGTH = 240;

/** A line of a log, or a sentence about a moment of a capture, and where to find it. */
export interface Quote {
  text: string;
  timeUs?: number;
  line?: number;
  /** Given a kernel tree, the places that can print it: "mm/cma.c:497". */
  source?: string[];
}

export type Moment = Pick<BenchEvent, 'timeUs' | 'line'>;

export function quoteAt({ timeUs, line }: Partial<Moment>, text: string): Quote {
  const short = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text;
  return {
    text: short,
    ...(timeUs !== undefined && { timeUs }),
    ...(line !== undefined && { line }),
  };
}

export function quoteLine({ text, timeUs, line, untimed }: Quote & { untimed?: boolean }): Quote {
  return quoteAt({ timeUs: untimed ? undefined : timeUs, line }, text.trim());
}

import type { EventKind } from './event-kinds';

/** Mail wraps at about 72 columns, and the longest event that is read has 250. */
const MAX_PIECES = 5;
const QUOTING = /^[\s>]+/;
/** Fields, and no kernel message or sentence: "0x20480000 paddr=0x5a100000", "seqno:7), ring=pp". */
const FIELDS = /^[^[<].{0,80}?[=:]\S/;
/** The end of an event whose beginning was enough to read it. */
const LEFTOVER = /^[\s>]*(?:[a-z][\w-]*=\S|(?:hw )?(?:job )?count:\d|signaled$)/;

/** The beginning of an event, which may go on in the next line because mail has wrapped it. */
export interface Unfinished {
  kind: EventKind;
  text: string;
  line: number;
  pieces: number;
}

/** The event with the next line added, or null if that cannot be the rest of it. */
export function continued({ text, pieces }: Unfinished, next: string): string | null {
  if (pieces >= MAX_PIECES) return null;
  // Quoted-printable ends a line anywhere, and marks that with "=".
  if (text.endsWith('=') && isQuotedPrintable(text + next)) return text.slice(0, -1) + next;
  const rest = next.replace(QUOTING, '');
  return FIELDS.test(rest) ? `${text.trimEnd()} ${rest}` : null;
}

export function isLeftover(text: string): boolean {
  return LEFTOVER.test(text);
}

/** Kernels print hex in lower case, so "=3D" can only be mail's way of writing "=". */
export function isQuotedPrintable(text: string): boolean {
  return text.includes('=3D');
}

export function decodeQuotedPrintable(text: string): string {
  return text.replace(/=(?:20|09)$/, ' ').replaceAll('=3D', '=');
}

import type { BenchEvent } from '../../formats/events';
import { findRule, type RuleMatch } from './matching';

const MAX_PIECES = 4;
/** Mail wraps a line when its next word would pass a column in this range. */
const MAIL_WIDTH = { min: 48, max: 100 };
/** A terminal wraps here, even within a word. */
const TERMINAL_WIDTH = 80;

/** A message that the next line may continue. */
export interface Start {
  text: string;
  fromKernel: boolean;
  line: number;
  timeUs: number;
  pieces: number;
  /** The width of the line on which the message stopped. */
  width: number;
  found: RuleMatch | null;
  /** One for each fact of `found`. */
  events: BenchEvent[];
}

interface Continuation {
  start: Start;
  /** The two together. */
  text: string;
  found: RuleMatch | null;
}

/**
 * Finds the message of which `rest` is the rest, if they make more sense together than apart.
 * `alone` is what it means by itself.
 */
export function continuationOf(
  starts: Start[],
  rest: string,
  alone: RuleMatch | null,
): Continuation | null {
  const open = starts.filter(({ pieces }) => pieces < MAX_PIECES);
  for (const start of open) {
    const found = start.found ? extend(start, start.found, rest, alone) : complete(start, rest);
    if (found) return { start, text: found.match.input, found };
  }
  // The joined text matches no rule yet, but may with a third piece.
  const [start] = open;
  if (!start || start.found || alone || !looksWrapped(start, rest)) return null;
  return { start, text: joiningsOf(start, rest)[0] ?? rest, found: null };
}

function looksWrapped({ width, fromKernel }: Start, rest: string): boolean {
  const firstWord = rest.split(' ', 1)[0] ?? '';
  return fromKernel && width <= MAIL_WIDTH.max && width + firstWord.length >= MAIL_WIDTH.min;
}

/** The ways in which the two may have been one text, the likeliest first. */
function joiningsOf({ text, width, found }: Start, rest: string): string[] {
  // Quoted-printable mail marks its own breaks.
  const isMarked = text.endsWith('=');
  const head = isMarked ? text.slice(0, -1) : text;
  const [atSpace, inWord] = [`${head.trimEnd()} ${rest}`, head + rest];
  if (isMarked) return [inWord, atSpace, `${text} ${rest}`];
  return !found || width === TERMINAL_WIDTH ? [atSpace, inWord] : [atSpace];
}

/** A message that meant nothing may be complete now. */
function complete(start: Start, rest: string): RuleMatch | null {
  for (const joined of joiningsOf(start, rest)) {
    const found = findRule(
      joined,
      start.fromKernel,
      joined.slice(0, -rest.length).trimEnd().length,
    );
    if (found) return found;
  }
  return null;
}

/** A message that was understood may have more to it. */
function extend(
  start: Start,
  known: RuleMatch,
  rest: string,
  alone: RuleMatch | null,
): RuleMatch | null {
  const { rule } = known;
  if (alone?.rule.read || (rule.openEnded && (alone || !looksWrapped(start, rest)))) return null;
  let longest = known.match;
  for (const joined of joiningsOf(start, rest)) {
    const match = rule.pattern.exec(joined);
    if (match && match[0].length > longest[0].length) longest = match;
  }
  return longest === known.match ? null : { rule, match: longest };
}

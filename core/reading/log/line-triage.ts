import { KeyIndex, UNPRINTABLE } from '../../base/text/key-index';
import { ERROR_KEYS } from '../messages/judge-line';
import { RULE_KEYS } from './matching';

/**
 * "quiet": no rule can match the line, and it has no error word. "error-word": it has one.
 * "full": a rule may match it, or it needs cleaning, so it must be read in full.
 */
export type Triage = 'quiet' | 'error-word' | 'full';

/** Control characters as `cat -v` and rsyslog write them, and quoted-printable mail's " = ". */
const ENCODED = ['^', '#', ' =3D'];

/** The trace parser has to see these, though they come among the lines of a log. */
const LOST_TRACE_EVENTS = ['EVENTS]', 'EVENTS DROPPED'];

/** The journal's tag can follow a kernel's time, where it would pass for the message. */
const JOURNAL_TAG = ' kernel:';

/** The end of a kernel's time, which shows that another message has cut in. */
const CUT_IN = '.000000]';

const FULL_READING_KEYS = [
  ...RULE_KEYS,
  UNPRINTABLE,
  ...ENCODED,
  ...LOST_TRACE_EVENTS,
  JOURNAL_TAG,
  CUT_IN,
];
const KEYS = new KeyIndex([
  ...FULL_READING_KEYS.map((key) => ({ key, needsRules: true })),
  ...ERROR_KEYS.map((key) => ({ key, needsRules: false })),
]);

/** Sorts a line by one pass over its bytes. Nine lines in ten then need no other. */
export function triage(codes: Uint8Array, start: number, end: number): Triage {
  const found = KEYS.entriesInCodes(codes, start, end);
  if (found.length === 0) return 'quiet';
  return found.some(({ needsRules }) => needsRules) ? 'full' : 'error-word';
}

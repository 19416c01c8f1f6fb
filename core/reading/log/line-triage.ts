import type { Codes } from '../../base/text/codes';
import { KeyIndex, UNPRINTABLE } from '../../base/text/key-index';
import { ERROR_KEYS } from '../messages/judge-line';
import { RULE_KEYS } from './matching';

/** What a line may hold, as bits. A line with none of them needs nothing more. */
export const MAY_HOLD = {
  errorWord: 1,
  ruleMatch: 2,
  /** Anything but one clean message: control characters, a second message, or part of a trace. */
  otherText: 4,
};

/** An errno at the end of a line marks an error without any word: "ret=-5", "read: -110". */
const ERRNO_STARTS = [' -0', ':-0', '=-0', '(-0'];

/** An excerpt may start at this heading, with no error before it. */
const MEMORY_DUMP = 'Mem-Info';

/** Control characters as `cat -v` and rsyslog write them, and quoted-printable mail's " = ". */
const ENCODED = ['^', '#033', ' =3D'];

/** The trace parser has to see these, though they come among the lines of a log. */
const TRACE_SIGNS = ['EVENTS]', 'EVENTS DROPPED', '.000000:', '.000000000:', '[000]', '0us', '|'];

/** The journal's tag can follow a kernel's time, where it would pass for the message. */
const JOURNAL_TAG = ' kernel:';

/** The end of a kernel's time, which shows that another message has cut in. */
const CUT_IN = '.000000]';

const OTHER_TEXT_KEYS = [UNPRINTABLE, ...ENCODED, ...TRACE_SIGNS, JOURNAL_TAG, CUT_IN];
const KEYS = new KeyIndex([
  ...[...ERROR_KEYS, ...ERRNO_STARTS, MEMORY_DUMP].map((key) => ({
    key,
    marks: MAY_HOLD.errorWord,
  })),
  ...RULE_KEYS.map((key) => ({ key, marks: MAY_HOLD.ruleMatch })),
  ...OTHER_TEXT_KEYS.map((key) => ({ key, marks: MAY_HOLD.otherText })),
]);

/** The bits of `MAY_HOLD`, from one pass over a message's bytes. Nine in ten then need no other. */
export function triage(codes: Codes, start: number, end: number): number {
  return KEYS.marksIn(codes, start, end);
}

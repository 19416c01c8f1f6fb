import { KeyIndex } from '../../base/text/key-index';
import {
  ERROR_WORD_KEYS,
  hasErrorLevel,
  mayEndInErrno,
  WEIGHT,
  weightAtLevel,
  weightOfWords,
  type Weight,
} from './error-words';
import type { KnownMessage } from './known-message';
import { findKnown, KNOWN_MESSAGES } from './known-messages';
import { routineReason } from './routine-messages';

/** What an error line says is at its start, and this bounds the time that any line can take. */
export const MAX_JUDGED_LENGTH = 400;

const KNOWN_KEYS = KNOWN_MESSAGES.flatMap(({ signs }) => signs).filter(
  (sign) => typeof sign === 'string',
);
/** Each error line holds one of these, unless its level or a last errno marks it. */
export const ERROR_KEYS = [...ERROR_WORD_KEYS, ...KNOWN_KEYS].filter((key, _, all) => {
  return !all.some((shorter) => shorter !== key && key.includes(shorter));
});
const KEYS = new KeyIndex(ERROR_KEYS.map((key) => ({ key })));

/** Words or bytes in hex. They make a line part of a dump, unless an error is reported before them. */
const HEX_DATA = /(?:\b[\da-f]{8,16} +){3}|(?: [\da-f]{2}){8}/;
/** The registers, frames and rulers of a dump, and its headings after the first. */
const DUMP_LINE = new RegExp(
  [
    /\+0x[\da-f]+\/0x|: +0x[\da-f]{8} \| |^[-=*\s]*$|-\[ (?:cut here|end )/,
    /^(?:Internal error|Oops|Code|Stack|Process|Hardware name|Workqueue|Tainted|Call [Tt]race)\b/,
    /^(?:8<--- cut|CPU: ?\d|pgd = |\[[\da-f]+\] \*?pgd|(?:Mem|Data) abort info|[A-Z]\w{1,4} = \w+[:,])/,
    /^(?:Fixing recursive fault|Disabling lock debugging|note: .* exited with|"echo 0 >|Exception stack)/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
/** Someone's sentence about a log, a mail's header, or a line of a patch or a config. */
const PROSE_OR_CODE =
  /\b(?:I|I'm|I've|[Ww]e|[Mm]y|you|[Tt]hanks|anyone)\s(?!\/O)|^(?:Subject|Re|Fixes):|^[+-]\s|[;{]$|^# |^CONFIG_\w+=/;

/** With initcall_debug every call is printed, and its name may have any word in it. */
const TIMED_CALL =
  /^calling +\S+(?: \[\S+\])? @ \d+$|^(?:initcall|probe of) .* after \d+ [um]secs$/;

/** ARM's Mali and UMP drivers name a source file, then a function, and only then the error. */
export const ERROR_HEADING = /^(Mali|UMP): ERR: \S+\.c$/;

export interface LineJudgement {
  weight: Weight;
  /** Only its level marks it as an error. */
  isWordless: boolean;
  known?: KnownMessage;
  /** What the known message is about, where its sign picks that out. */
  subjects?: string[];
  /** Why it does no harm. For a known message, that holds only during a boot. */
  routine?: string;
}

/** A quick test that passes every error line, and few others. */
export function mayBeError(text: string, level?: number): boolean {
  return hasErrorLevel(level) || KEYS.entriesIn(text).length > 0 || mayEndInErrno(text);
}

function isPartOfDump(text: string): boolean {
  const dataAt = text.search(HEX_DATA);
  if (dataAt >= 0 && weightOfWords(text.slice(0, dataAt)) === WEIGHT.none) return true;
  return DUMP_LINE.test(text);
}

/** Null for a line that reports no error. `mayBeProse` says that it had no prefix of a log's. */
export function judgeLine(line: string, level?: number, mayBeProse = false): LineJudgement | null {
  if (!mayBeError(line, level)) return null;
  const text = line.trim().slice(0, MAX_JUDGED_LENGTH);
  if (TIMED_CALL.test(text)) return null;
  const words = weightOfWords(text);
  const weight = weightAtLevel(words, level);
  const isWordless = words === WEIGHT.none;
  const routine = routineReason(text);
  if (routine) return weight === WEIGHT.none ? null : { weight, isWordless, routine };
  const found = findKnown(text);
  if (found) {
    return {
      weight: WEIGHT.grave,
      isWordless: false,
      routine: found.known.routineAtBoot,
      ...found,
    };
  }
  if (weight === WEIGHT.none || isPartOfDump(text)) return null;
  return mayBeProse && PROSE_OR_CODE.test(text) ? null : { weight, isWordless };
}

/** Whether a line reports an error that is not routine. */
export function reportsError({ text, level }: { text: string; level?: number }): boolean {
  const judgement = judgeLine(text, level);
  return judgement !== null && !judgement.routine;
}
